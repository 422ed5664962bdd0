import { serveForm } from './serve.js';

console.log(`Open ${(await serveForm()).url}`);
