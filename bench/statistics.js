/** Some samples with their median and their spread: the interquartile range as a share of the median. */
export function summarise(samples) {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.round((sorted.length - 1) * share)];
  return { median: at(0.5), spread: (at(0.75) - at(0.25)) / at(0.5), samples };
}

export function duration(ns) {
  const [value, unit] = ns >= 1e6 ? [ns / 1e6, 'ms'] : ns >= 1e3 ? [ns / 1e3, 'µs'] : [ns, 'ns'];
  return `${Number(value.toPrecision(3))} ${unit}`;
}

export function withSpread({ median, spread }, format = duration) {
  return `${format(median)} ±${Math.round(spread * 50)}%`;
}

export function table(head, rows) {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** How many times as long `slower` takes. Taken round by round, since the machine's speed drifts. */
export function ratio(slower, faster) {
  return summarise(slower.samples.map((sample, round) => sample / faster.samples[round])).median;
}

export const times = (ratio) => `${ratio.toFixed(2)}x`;

/** Each subject's samples, one a round. Each round starts with a different subject. */
export async function inRotation(rounds, subjects, sample) {
  const samples = subjects.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < subjects.length; turn++) {
      const at = (turn + round) % subjects.length;
      samples[at].push(await sample(subjects[at]));
    }
  }
  return samples;
}
