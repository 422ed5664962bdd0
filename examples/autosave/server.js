import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import jsonPatch from 'fast-json-patch';

/** Holds one document. It is slow, and turns down every third patch without applying it. */
export async function startServer() {
  let document = null;
  let patches = 0;
  const server = createServer(async (request, response) => {
    if (request.method === 'GET') return response.end(JSON.stringify(document));
    try {
      const patch = await json(request);
      await sleep(30);
      if (++patches % 3 === 0) return response.writeHead(503).end();
      document = jsonPatch.applyPatch(document, patch, true, false).newDocument;
      response.writeHead(204).end();
    } catch {
      response.writeHead(400).end();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/`, stop: () => server.close() };
}
