// The hooks for `module.register`.
import type { InitializeHook, LoadHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import { wireLoaded } from './source.js';
import { isWatched } from './watch.js';

let mainThread: MessagePort;

export const initialize: InitializeHook<MessagePort> = (port) => void (mainThread = port);

export const load: LoadHook = async (url, context, next) =>
  wireLoaded(url, await next(url, context), (files) => isWatched && mainThread.postMessage(files));
