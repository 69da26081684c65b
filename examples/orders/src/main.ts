import { warmUp } from 'keelson';
import { terminateOnSignals } from 'keelson/node';
import createApp, { roots } from './app.js';
import { createServer } from './server.js';

const app = createApp();
terminateOnSignals(app, { timeout: 25_000 });
await app.boot();
// A singleton that cannot be built stops the start, and not the first request that needs it.
await warmUp(app, roots);

const server = await createServer(app);
console.log(`Listening on ${await server.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) })}`);
