import type { Loading, Read } from './loading.js';

/** One way in which a program may be compiled and wired. */
export interface Staging {
  /** The files that a file loads, in order. */
  readonly loadsOf: (file: Loading) => readonly Loading[];
  /** Whether the compiler follows `emitDecoratorMetadata`. */
  readonly emitsTypes: boolean;
}

const [LOADING, LOADED] = [1, 2];

/**
 * Loads a program on paper, from its first file. It gives each read that comes before its source has run, with the
 * chain of imports that led to the reader.
 */
export function rehearse(first: Loading, { loadsOf, emitsTypes }: Staging): Map<Read, Loading[]> {
  const faults = new Map<Read, Loading[]>();
  const states: number[] = [];
  const path: { file: Loading; loads: readonly Loading[]; next: number }[] = [];
  const enter = (file: Loading): void => {
    while (states.length <= file.id) states.push(0);
    states[file.id] = LOADING;
    path.push({ file, loads: loadsOf(file), next: 0 });
  };
  enter(first);
  for (let step; (step = path.at(-1));) {
    const next = step.loads[step.next++];
    if (next) {
      if (!states[next.id]) enter(next);
      continue;
    }
    states[step.file.id] = LOADED;
    for (const read of step.file.study.reads) {
      const source = read.sources.at(-1);
      if (!source || states[source.id] === LOADED || (read.isEmitted && !emitsTypes)) continue;
      faults.set(
        read,
        path.map(({ file }) => file),
      );
    }
    path.pop();
  }
  return faults;
}

/** Keeps what a function gives for each file. */
export function remembered<T>(find: (file: Loading) => T): (file: Loading) => T {
  const known = new Map<Loading, T>();
  return (file) => {
    let answer = known.get(file);
    if (answer === undefined) known.set(file, (answer = find(file)));
    return answer;
  };
}

/** A program as it is written. */
export function unwired(emitsTypes: boolean): Staging {
  const loadsOf = remembered((file) =>
    file.study.loads.filter(({ keptBy }) => keptBy === 'code' || (keptBy && emitsTypes)).map(({ target }) => target),
  );
  return { loadsOf, emitsTypes };
}
