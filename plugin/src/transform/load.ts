import { readFileSync } from 'node:fs';

export interface Loaded {
  readonly text: string;
  readonly loader: 'js' | 'jsx' | 'ts' | 'tsx';
}

/** For esbuild and Bun, whose plugins read a file themselves and say which language it is in. */
export function load(file: string): Loaded {
  const text = readFileSync(file, 'utf8');
  const loader = /[jt]sx?$/.exec(file)![0] as Loaded['loader'];
  return { text, loader };
}
