import Module, { type LoadFnOutput } from 'node:module';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { wireLoaded } from './source.js';
import { isWatched, watch } from './watch.js';

type Load = (url: string, context: unknown, next: (url: string, context: unknown) => LoadFnOutput) => LoadFnOutput;

/** Wires each module that Node loads. If the hook runs on this thread, it gives a function that removes it. */
export function hookLoading(): (() => void) | undefined {
  const { registerHooks } = Module as { registerHooks?: (hooks: { load: Load }) => { deregister(): void } };
  if (!registerHooks) return void hookLoadingOnThread();
  const hooks = registerHooks({ load: (url, context, next) => wireLoaded(url, next(url, context), watch) });
  return () => hooks.deregister();
}

/** The older kind of hook, which runs on a thread of its own. Node 20 has no other. */
export function hookLoadingOnThread(): void {
  const { port1: inbox, port2: port } = new MessageChannel();
  Module.register('./thread.js', import.meta.url, { data: port, transferList: [port] });
  if (!isWatched) return;
  inbox.on('message', watch).unref();
  // A program may end before its event loop has turned.
  process.on('exit', () => {
    for (let next; (next = receiveMessageOnPort(inbox));) watch(next.message as string[]);
  });
}
