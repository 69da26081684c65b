#!/usr/bin/env node
import { Console } from 'node:console';
import { parseArgs } from 'node:util';
import { ContainerError } from '../errors.js';
import { checkCommand } from './check.js';
import { FORMATS, Misuse, type Outcome, explainCommand, graphCommand } from './commands.js';
import { withinDeadline } from './deadline.js';
import { loadSubject } from './subject.js';

/** Filled in by the build. */
declare const KEELSON_VERSION: string;

const HELP = `Usage:
  keelson check <module> [--all] [--strict] [--json]   Report every wiring fault
  keelson graph <module> [--format mermaid|dot|json]   Print what depends on what
  keelson explain <module> <name>                      Print what a key would be given, and why
  keelson --help | --version

  --all                 Also check every decorated class that the module loaded
  --strict              Fail on warnings too
  --timeout <seconds>   How long any command waits for the module to load (default: 30)

The module's default export is a container, or a function that returns one. It may also
export "roots": classes that are resolved without being bound, such as controllers.
For a TypeScript module, use your own loader: NODE_OPTIONS='--import tsx' keelson check app.ts

Exit status: 0 if the wiring is sound, 1 if it has faults, 2 if the command was misused.`;

const OPTIONS = {
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
  json: { type: 'boolean' },
  all: { type: 'boolean' },
  strict: { type: 'boolean' },
  timeout: { type: 'string' },
  format: { type: 'string' },
} as const;

function misuse(what: string): Misuse {
  return new Misuse(`${what}\nRun keelson --help for the usage.`);
}

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw misuse((error as Error).message.replace(/\. To specify.*/s, '.'));
  }
}

async function run(args: string[]): Promise<Outcome> {
  const { values, positionals } = parse(args);
  const [command, file, name] = positionals;
  const { json = false, all = false, strict = false, format = 'mermaid' } = values;
  const seconds = Number(values.timeout ?? 30);
  if (values.help) return { ok: true, output: HELP };
  if (values.version) return { ok: true, output: KEELSON_VERSION };
  if (command !== 'check' && command !== 'graph' && command !== 'explain') {
    throw misuse(
      command === undefined ? 'Name a command: check, graph or explain.' : `There is no command ${command}.`,
    );
  }
  if (positionals.length !== (command === 'explain' ? 3 : 2)) {
    throw misuse(`${command} takes a module${command === 'explain' ? ' and a name' : ''}.`);
  }
  for (const option of ['json', 'all', 'strict'] as const) {
    if (values[option] && command !== 'check') throw misuse(`--${option} is an option of check.`);
  }
  if (!(seconds > 0 && seconds <= 86_400)) throw misuse('--timeout takes a number of seconds, up to 86400.');
  if (values.format !== undefined && command !== 'graph') throw misuse('--format is an option of graph.');
  if (!Object.hasOwn(FORMATS, format)) throw misuse(`There is no format ${format}. Use mermaid, dot or json.`);

  // What the module logs must not end up in the output that a tool reads.
  Object.assign(console, new Console(process.stderr));
  const subject = await withinDeadline(file!, seconds, () => loadSubject(file!, all));
  if (command === 'check') return checkCommand(subject, { json, strict });
  return command === 'graph' ? graphCommand(subject, format as keyof typeof FORMATS) : explainCommand(subject, name!);
}

/** Exits once the text is written, since the user's module may have left something running. */
function finish(stream: NodeJS.WriteStream, text: string, status: number): void {
  stream.on('error', () => process.exit(status));
  stream.write(`${text}\n`, () => process.exit(status));
}

run(process.argv.slice(2)).then(
  ({ ok, output }) => finish(process.stdout, output, ok ? 0 : 1),
  (error: unknown) => {
    const isExpected = error instanceof Misuse || error instanceof ContainerError;
    finish(
      process.stderr,
      isExpected ? error.message : String((error as Error | undefined)?.stack ?? error),
      error instanceof Misuse ? 2 : 1,
    );
  },
);
