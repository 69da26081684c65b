import { expect, onTestFinished, test } from 'vitest';
import { targets as integrations } from '../compat/integrations/targets.js';
import { launch, targets } from '../servers/launch.js';

const answers = {
  '/plain': 'handler',
  '/action': 'handler',
  '/stream': 'first chunk',
  '/nested/name': 'handler',
  '/action/node-stream': 'first chunk',
  '/fail': 'error',
  '/action/web-stream': 'first chunk',
  '/action/generator': 'first chunk',
  '/driver': 'driver',
};
const paths = Object.keys(answers);

// Sentry's tracing makes this take minutes.
test.each(Object.entries({ ...targets, ...integrations }).filter(([, { telemetry }]) => telemetry !== 'sentry'))(
  '%s: 10,000 requests, 200 at a time and a tenth aborted, share nothing and leave nothing',
  async (_, target) => {
    const service = await launch(target);
    onTestFinished(() => service.stop());

    async function visit(number) {
      const path = paths[number % paths.length];
      const isAborted = number % 10 === 0;
      const later = { 'first chunk': 'chunk', driver: 'middleware' }[answers[path]] ?? answers[path];
      const pauseAt = isAborted ? ['middleware', later][(number / 10) % 2] : undefined;
      const { id, answer, abort } = service.send(path, { pauseAt });
      if (isAborted) {
        await service.until(id, 'paused');
        abort();
        // Some go on before the service has heard of the abort, and some after.
        if (number % 3 === 0) await service.roundTrip();
        service.command(id);
      } else expect((await answer())[1]).toBe(answers[path]);
      await service.until(id, 'disposed');
    }

    async function heapAfter(total) {
      let next = 0;
      const client = async () => {
        while (next < total) await visit(next++);
      };
      await Promise.all(Array.from({ length: 200 }, client));
      if (target.lacks?.includes('a heap to measure')) return undefined;
      service.journals.delete('heap');
      service.command('heap');
      return (await service.until('heap'))[0];
    }

    const before = await heapAfter(2000);
    const after = await heapAfter(10_000);
    const isFaulty = (journal) => / saw | failed |disposed,/.test(journal.join());
    expect([...service.journals].filter(([, journal]) => isFaulty(journal))).toEqual([]);
    if (before !== undefined) expect(after - before).toBeLessThan(3_000_000);
  },
  600_000,
);
