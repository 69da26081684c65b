import { parseArgs } from 'node:util';

/** The values that the running Node or Bun was given for one of its flags. */
export function valuesOfFlag(name: string, short?: string): string[] {
  const inherited = (process.env.NODE_OPTIONS?.match(/(?:"[^"]*"|\S)+/g) ?? []).map((one) => one.replaceAll('"', ''));
  const { values } = parseArgs({
    args: [...inherited, ...process.execArgv],
    options: { [name]: { type: 'string', multiple: true, ...(short && { short }) } },
    strict: false,
  });
  return [values[name]].flat().filter((value) => typeof value === 'string');
}
