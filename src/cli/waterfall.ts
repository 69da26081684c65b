/** Draws a profile on one screen of 24 lines and 80 columns, however many steps it has. */
import { labelOf, ownTimeOf } from './chains.js';
import { counted } from './commands.js';
import type { Step } from './recorder.js';

const COLUMNS = 80;
const [LABEL, TIME, BAR] = [32, 10, 26];
const MOST_ROWS = 12;
const MOST_LINKS = 4;

function figure(time: number): string {
  const digits = time < 9.95 ? 1 : 0;
  return time.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

const ms = (time: number): string => `${figure(time)} ms`;

/** A long name loses its middle, since names that are alike mostly differ at one end. */
function fitted(text: string, width: number): string {
  const letters = [...text.replace(/\p{Cc}/gu, ' ')];
  if (letters.length > width) letters.splice(width >> 1, letters.length - width + 1, '…');
  return letters.join('');
}

function slowestOf(steps: readonly Step[], count: number): Step[] {
  return [...steps].sort((one, other) => other.own - one.own).slice(0, count);
}

function wrapped(words: readonly string[], indent = ''): string[] {
  const lines: string[] = [];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && longer.length <= COLUMNS) lines[lines.length - 1] = longer;
    else lines.push(indent + word);
  }
  return lines;
}

/** A long chain keeps its ends and its slowest links. */
function chainLines(chain: readonly Step[]): string[] {
  const kept = new Set([chain[0], chain.at(-1), ...slowestOf(chain.slice(1, -1), MOST_LINKS - 2)]);
  const words = chain.flatMap((step, at) => {
    const arrow = at === 0 ? '' : kept.has(chain[at - 1]) ? '→ ' : '→ … → ';
    return kept.has(step) ? [arrow + fitted(labelOf(step), 2 * LABEL)] : [];
  });
  return [`Longest chain of waits: ${counted(chain.length, 'step')}, ${ms(ownTimeOf(chain))}`, ...wrapped(words, '  ')];
}

/** A step's span, which is light where it was waiting for another step. */
function barOf(step: Step, from: number, to: number): string {
  const width = (to - from) / BAR || 1;
  const cellAt = (time: number): number => Math.min(BAR - 1, Math.floor((time - from) / width));
  let bar = ' '.repeat(cellAt(step.start));
  while (bar.length <= cellAt(step.end)) {
    const time = Math.min(Math.max(from + (bar.length + 0.5) * width, step.start), step.end);
    bar += step.waitedFor.some(({ start, end }) => start <= time && time <= end) ? '░' : '█';
  }
  return bar;
}

function row(label: string, own: string, total: string, bar: string): string {
  return `${fitted(label, LABEL).padEnd(LABEL)}${own.padStart(TIME)}${total.padStart(TIME)}  ${bar}`.slice(0, COLUMNS);
}

export function waterfall(phases: Record<string, number>, steps: readonly Step[], chain: readonly Step[]): string {
  const head = Object.entries(phases).map(([phase, time]) => `${phase} ${ms(time)}`);
  if (steps.length === 0) return `${head.join(', ')}\n\nNo provider was booted, and no singleton was built.`;
  const slowest = slowestOf(steps, MOST_ROWS);
  const [from, to] = [steps[0]!.start, steps.reduce((last, { end }) => Math.max(last, end), 0)];
  const rows = steps
    .filter((step) => slowest.includes(step))
    .map((step) => {
      const label = `${step.status === 'done' ? '' : '✗ '}${labelOf(step)}`;
      return row(label, figure(step.own), figure(step.end - step.start), barOf(step, from, to));
    });
  const rest = steps.length - slowest.length;
  if (rest > 0) rows.push(`And ${counted(rest, 'quicker step')}, which --json lists.`);
  return [
    head.join(', '),
    `Slowest step: ${fitted(labelOf(slowest[0]!), 52)}, ${ms(slowest[0]!.own)}`,
    ...chainLines(chain),
    '',
    row('Step', 'Own ms', 'Total ms', `0${ms(to - from).padStart(BAR - 1)}`),
    ...rows,
  ].join('\n');
}
