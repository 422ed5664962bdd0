import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { bundle } from '../form/serve.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

export const routes = {
  '/react': ['text/html', readFileSync(here('index.html'))],
  '/react.js': ['text/javascript', bundle(here('app.tsx'))],
};
