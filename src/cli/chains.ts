import type { Step } from './recorder.js';

/** The chain of steps, each waiting for the next, whose own times add up to most. It has only steps that pass the test. */
export function longestChain(steps: readonly Step[], test: (step: Step) => boolean = () => true): Step[] {
  const links = new Map<Step | undefined, { time: number; next: Step | undefined }>();
  const timeOf = (step: Step | undefined): number => links.get(step)?.time ?? -1;
  const longestOf = (some: readonly Step[]): Step | undefined =>
    some.reduce<Step | undefined>((best, step) => (timeOf(step) > timeOf(best) ? step : best), undefined);
  // A step ends after those that it waited for.
  for (const step of steps.filter(test).sort((one, other) => one.end - other.end)) {
    const next = longestOf(step.waitedFor);
    links.set(step, { time: step.own + Math.max(0, timeOf(next)), next });
  }
  const chain: Step[] = [];
  for (let step = longestOf(steps); step !== undefined; step = links.get(step)!.next) chain.push(step);
  return chain;
}

export function ownTimeOf(steps: readonly Step[]): number {
  return steps.reduce((sum, { own }) => sum + own, 0);
}

export function labelOf({ kind, name }: Step): string {
  return kind === 'build' ? name : kind === 'dispose' ? `dispose ${name}` : `${name}.${kind}()`;
}
