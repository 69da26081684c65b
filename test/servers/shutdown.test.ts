import { expect, onTestFinished, test } from 'vitest';
import { launch, targets } from './launch.js';

const processes = Object.entries(targets).filter(
  ([, { lacks, telemetry }]) => !lacks?.includes('signals') && !telemetry,
);

test.each(processes)('%s sends all of a large response before SIGTERM ends it', async (_, target) => {
  const service = await launch(target);
  onTestFinished(() => service.stop());
  const { id, answer } = service.send('/action/large', { pauseAt: 'handler', headers: { connection: 'close' } });
  await service.until(id, 'paused');
  service.child.kill('SIGTERM');
  await service.until('service', 'closing');
  service.command(id);
  const [status, body] = await answer();
  expect([status, body.length, await service.exited]).toEqual([200, 20_000_000, [0, null]]);
});
