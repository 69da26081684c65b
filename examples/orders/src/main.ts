import { terminateOnSignals } from 'keelson/node';
import createApp from './app.js';
import { createServer } from './server.js';

const app = createApp();
terminateOnSignals(app, { timeout: 25_000 });
await app.boot();

const server = await createServer(app);
console.log(`Listening on ${await server.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) })}`);
