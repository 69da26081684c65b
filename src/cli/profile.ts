import { inspect } from 'node:util';
import { tracerOf } from '../activities/tracing.js';
import { Application } from '../application/application.js';
import { ContainerError } from '../errors.js';
import { warmUp } from '../inspect/warm-up.js';
import { labelOf, longestChain } from './chains.js';
import { Misuse, type Outcome, type Subject } from './commands.js';
import { Unfinished, withinDeadline } from './deadline.js';
import { Recorder, type Step } from './recorder.js';
import { waterfall } from './waterfall.js';

const PHASES = {
  boot: { doing: 'booting', failed: 'failed to boot' },
  'warm-up': { doing: 'warming up', failed: 'failed to warm up' },
  termination: { doing: 'terminating', failed: 'failed to terminate' },
};

type Phase = keyof typeof PHASES;

interface Failure {
  readonly phase: Phase;
  readonly error: unknown;
}

/** Boots, warms up and terminates a subject. After a failure it still terminates, so that what was opened is closed. */
async function exercise(
  file: string,
  seconds: number,
  subject: Subject,
  times: Record<string, number>,
): Promise<Failure[]> {
  const { container, roots } = subject;
  const app = container instanceof Application ? container : undefined;
  const failures: Failure[] = [];
  const run = async (phase: Phase, work: () => Promise<unknown>): Promise<void> => {
    const began = performance.now();
    await withinDeadline({ file, seconds, doing: PHASES[phase].doing, status: 1 }, work).catch((error: unknown) =>
      failures.push({ phase, error }),
    );
    times[phase] = performance.now() - began;
  };
  if (app) await run('boot', () => app.boot());
  if (failures.length === 0) await run('warm-up', () => warmUp(container, roots));
  // Termination would wait for whatever has stalled.
  if (failures.some(({ error }) => error instanceof Unfinished)) return failures;
  await run('termination', () => app?.terminate() ?? container.dispose());
  return failures;
}

/** A user's error is shown as Node would show it, with its stack and its cause. */
function describe(error: unknown): string {
  if (error instanceof AggregateError) return [error.message, ...new Set(error.errors.map(describe))].join('\n');
  return error instanceof ContainerError ? error.message : inspect(error);
}

function messageOf(file: string, { phase, error }: Failure, steps: readonly Step[]): string {
  const pathOf = (status: Step['status']): string =>
    longestChain(steps, (step) => step.status === status)
      .map(labelOf)
      .join(' → ');
  if (error instanceof Unfinished) {
    const path = pathOf('unfinished');
    return path === '' ? error.message : `${error.message}\nIt was waiting for ${path}.`;
  }
  // The errors of the other phases name what failed.
  const path = phase === 'boot' ? pathOf('failed') : '';
  return `${file} ${PHASES[phase].failed}${path && `, in ${path}`}:\n${describe(error)}`;
}

export async function profileCommand(
  file: string,
  load: () => Promise<Subject>,
  { json, seconds }: { json: boolean; seconds: number },
): Promise<Outcome> {
  // The module may boot, or build, as it loads.
  const recorder = new Recorder();
  if (!tracerOf('build')) throw new Misuse(`profile needs Node 20.16, 22.3 or later, and this is ${process.version}.`);
  const began = performance.now();
  const subject = await load();
  const phases = { load: performance.now() - began };
  const found = await exercise(file, seconds, subject, phases);
  const steps = recorder.finish();
  const chain = longestChain(steps, ({ kind }) => kind === 'boot' || kind === 'build');
  const failures = found.map((failure) => ({ phase: failure.phase, message: messageOf(file, failure, steps) }));
  const ok = failures.length === 0;
  const errors = failures.map(({ message }) => message).join('\n\n');
  if (!json) return { ok, errors, output: waterfall(phases, steps, chain) };

  const places = new Map(steps.map((step, at) => [step, at]));
  const placesOf = (some: readonly Step[]): number[] => some.map((step) => places.get(step)!);
  const report = {
    ok,
    phases,
    steps: steps.map((step) => ({ ...step, waitedFor: placesOf(step.waitedFor) })),
    chain: placesOf(chain),
    failures,
  };
  const rounded = (_: string, value: unknown): unknown => (typeof value === 'number' ? +value.toFixed(3) : value);
  return { ok, errors, output: JSON.stringify(report, rounded, 2) };
}
