import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import jsonPatch from 'fast-json-patch';

/** Holds one document. It is slow, turns down every third patch, and loses the reply to every fourth. */
export async function startServer() {
  let document = null;
  let patches = 0;
  const appliedKeys = new Set();
  const server = createServer(async (request, response) => {
    if (request.method === 'GET') return response.end(JSON.stringify(document));
    try {
      const [key, patch] = [request.headers['idempotency-key'], await json(request)];
      await sleep(30);
      if (appliedKeys.has(key)) return response.writeHead(204).end();
      if (++patches % 3 === 0) return response.writeHead(409).end();
      document = jsonPatch.applyPatch(document, patch, true, false).newDocument;
      if (key) appliedKeys.add(key);
      if (patches % 4 === 0) response.destroy();
      else response.writeHead(204).end();
    } catch {
      response.writeHead(400).end();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/`, stop: () => server.close() };
}
