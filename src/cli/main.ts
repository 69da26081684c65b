#!/usr/bin/env node
import { Console } from 'node:console';
import { parseArgs } from 'node:util';
import { ContainerError } from '../errors.js';
import { WARNING_CODES, checkCommand } from './check.js';
import { FORMATS, Misuse, type Outcome, type Subject, explainCommand, graphCommand } from './commands.js';
import { Unfinished, withinDeadline } from './deadline.js';
import { profileCommand } from './profile.js';
import { loadSubject } from './subject.js';

/** Filled in by the build. */
declare const KEELSON_VERSION: string;

const HELP = `Usage:
  keelson check <module> [--all] [--strict] [--json]   Report every wiring fault
  keelson graph <module> [--format mermaid|dot|json]   Print what depends on what
  keelson explain <module> <name>                      Print what a key would be given, and why
  keelson profile <module> [--json]                    Boot it, and show what took the time
  keelson --help | --version

  --all                 Also check every decorated class that the module loaded
  --strict              Fail on warnings too
  --allow <code>        Under --strict, do not fail on this warning. May be repeated
  --timeout <seconds>   How long to wait for the module to load, and for each phase of a
                        profile (default: 30)

The module's default export is a container, or a function that returns one. It may also
export "roots": classes that are resolved without being bound, such as controllers, and
[Class, 'method'] pairs. Its "checks", as [{ roots, supplied }], say which keys a job is given.
For a TypeScript module, use your own loader: NODE_OPTIONS='--import tsx' keelson check app.ts
With the plugin, that loader is unplugin-keelson/register.

Exit status: 0 if all is well, 1 if the wiring has faults or a profiled application fails,
2 if the command was misused.`;

const LOADING = {
  doing: 'loading',
  status: 2,
  advice: 'Export the container, or a function that returns it, from a module that does not connect, listen or exit.',
};

const OPTIONS = {
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
  json: { type: 'boolean' },
  all: { type: 'boolean' },
  strict: { type: 'boolean' },
  allow: { type: 'string', multiple: true },
  timeout: { type: 'string' },
  format: { type: 'string' },
} as const;

/** The options that only some commands take. */
const COMMANDS: Record<string, readonly string[]> = {
  check: ['json', 'all', 'strict', 'allow'],
  graph: ['format'],
  explain: [],
  profile: ['json'],
};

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
  const { json = false, all = false, strict = false, allow = [], format = 'mermaid' } = values;
  const seconds = Number(values.timeout ?? 30);
  if (values.help) return { ok: true, output: HELP };
  if (values.version) return { ok: true, output: KEELSON_VERSION };
  if (command === undefined || !Object.hasOwn(COMMANDS, command)) {
    throw misuse(
      command === undefined ? 'Name a command: check, graph, explain or profile.' : `There is no command ${command}.`,
    );
  }
  if (positionals.length !== (command === 'explain' ? 3 : 2)) {
    throw misuse(`${command} takes a module${command === 'explain' ? ' and a name' : ''}.`);
  }
  for (const option of Object.keys(values)) {
    const takers = Object.keys(COMMANDS).filter((each) => COMMANDS[each]!.includes(option));
    if (takers.length > 0 && !takers.includes(command)) {
      throw misuse(`--${option} is an option of ${takers.join(' and ')}.`);
    }
  }
  const stranger = allow.find((code) => !WARNING_CODES.includes(code));
  if (stranger !== undefined) {
    throw misuse(
      `--allow takes the code of a warning, and ${stranger} is not one. They are: ${WARNING_CODES.join(', ')}.`,
    );
  }
  if (!(seconds > 0 && seconds <= 86_400)) throw misuse('--timeout takes a number of seconds, up to 86400.');
  if (!Object.hasOwn(FORMATS, format)) throw misuse(`There is no format ${format}. Use mermaid, dot or json.`);

  // What the module logs must not end up in the output that a tool reads.
  Object.assign(console, new Console(process.stderr));
  const load = (): Promise<Subject> =>
    withinDeadline({ ...LOADING, file: file!, seconds }, () => loadSubject(file!, all));
  if (command === 'profile') return profileCommand(file!, load, { json, seconds });
  const subject = await load();
  if (command === 'check') return checkCommand(subject, { json, strict, allow });
  return command === 'graph' ? graphCommand(subject, format as keyof typeof FORMATS) : explainCommand(subject, name!);
}

function print(stream: NodeJS.WriteStream, text = ''): Promise<unknown> {
  return new Promise((resolve) =>
    text === '' ? resolve(text) : stream.on('error', resolve).write(`${text}\n`, resolve),
  );
}

/** Exits once the text is written, since the user's module may have left something running. */
async function finish(status: number, output?: string, errors?: string): Promise<void> {
  await print(process.stdout, output);
  await print(process.stderr, errors);
  process.exit(status);
}

void run(process.argv.slice(2)).then(
  ({ ok, output, errors }) => finish(ok ? 0 : 1, output, errors),
  (error: unknown) => {
    if (error instanceof Misuse || error instanceof Unfinished) return finish(2, '', error.message);
    return finish(
      1,
      '',
      error instanceof ContainerError ? error.message : String((error as Error | undefined)?.stack ?? error),
    );
  },
);
