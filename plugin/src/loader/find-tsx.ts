import { createRequire } from 'node:module';

/** The entry point of tsx, if it is installed. */
export function findTsx(): string | undefined {
  try {
    return createRequire(import.meta.url).resolve('tsx', { paths: [process.cwd(), import.meta.dirname] });
  } catch {
    return undefined;
  }
}
