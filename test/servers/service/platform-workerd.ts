// What the service needs of workerd. See ./platform.ts.
import { AsyncLocalStorage } from 'node:async_hooks';
import { env } from 'cloudflare:workers';
import { upgradeWebSocket } from 'hono/cloudflare-workers';

export const runtime = 'workerd';

export const tell = (id, event) => console.log(JSON.stringify([id, event]));

/** The test answers this when it resumes the request. */
export const pause = (id) => env.TEST.fetch('http://127.0.0.1/', { headers: { 'x-id': id } });

// Requests cannot share a connection here, so this stands for a driver by calling back outside the request's context.
const outside = AsyncLocalStorage.snapshot();
export const query = (callback) => void setTimeout(() => outside(callback));
export const failingQuery = (callback) => query(() => callback(new Error('Bad statement')));

export const honoUpgrade = () => upgradeWebSocket;

export const serveFetch = (_, scoped, bare) => ({ fetch: (...args) => (env.IS_BARE ? bare : scoped)(...args) });
