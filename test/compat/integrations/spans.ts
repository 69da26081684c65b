const unseen = new Set(['express', 'fastify', 'koa']);

/** Tells of the first span from each framework, so that a test of telemetry cannot pass without any. */
export function tellOfSpan(origin) {
  for (const name of unseen) {
    if (origin?.includes(name) && unseen.delete(name)) console.log(JSON.stringify(['telemetry', name]));
  }
}
