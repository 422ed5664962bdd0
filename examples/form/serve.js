// Serves the form on loopback, under a Content-Security-Policy that forbids eval and inline code.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

export function bundle(file) {
  return buildSync({
    entryPoints: [file],
    bundle: true,
    format: 'esm',
    jsx: 'automatic',
    write: false,
  }).outputFiles[0].text;
}

/** `extra` holds more routes, each as `[content type, body]`. */
export async function serveForm(extra = {}) {
  const routes = {
    '/': ['text/html', readFileSync(here('index.html'))],
    '/style.css': ['text/css', readFileSync(here('style.css'))],
    '/page.js': ['text/javascript', bundle(here('page.js'))],
    ...extra,
  };
  const server = createServer(({ url }, response) => {
    if (!Object.hasOwn(routes, url)) return response.writeHead(404).end();
    const [type, body] = routes[url];
    response.writeHead(200, {
      'content-type': `${type}; charset=utf-8`,
      'content-security-policy': "default-src 'self'",
    });
    response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/`, stop: () => server.close() };
}
