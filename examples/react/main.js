import { serveForm } from '../form/serve.js';
import { routes } from './routes.js';

const { url } = await serveForm(routes);
console.log(`Open ${url}react`);
