import { dirname } from 'node:path';

/** How the bundler or the runtime that runs the plugin finds files. What it leaves out is as tsc has it. */
export interface Bundler {
  /** Those of `exports` and `imports`, besides `import` and `require`. */
  readonly conditions?: readonly string[] | undefined;
  /** The one file that it reads in place of every `tsconfig.json`. */
  readonly tsconfig?: string | undefined;
  /** Whether it is sure to follow `paths` as tsc does, so that they are as plain as a relative path. */
  readonly followsPaths?: boolean;
  /** The folder that it writes to. */
  readonly output?: string | undefined;
  /** Whether it may leave installed packages for Node to load, whichever file it finds for them. */
  readonly leavesPackages?: boolean;
  /** For one that cannot be asked, the rest of what it goes by. */
  readonly rules?: {
    readonly mainFields: string[];
    readonly aliasFields?: string[];
    /** Whether an `import` in a CommonJS file becomes a `require`. */
    readonly hasCommonJs?: boolean;
  };
}

/** The file that an import loads. It is `false` if the import is left out of the bundle, and `undefined` if not found. */
export type Answer = string | false | undefined;

/** Asks a bundler about an import. It is told the file that tsc finds. */
export type Ask = (importer: string, specifier: string, assumed: string | undefined) => Promise<Answer>;

/** Takes in an answer, and gives whether it differs from what was assumed. */
export type Listener = (answer: Answer) => boolean;

/** A bundler answers late, and the analysis cannot wait. So it assumes tsc's answer, and leaves its question here. */
export class Questions {
  private readonly answers = new Map<string, Answer>();
  private readonly open = new Map<string, { question: Parameters<Ask>; listeners: Listener[] }>();

  /** The listener is called at once if the answer is known. */
  add(question: Parameters<Ask>, listener: Listener): void {
    const [importer, specifier] = question;
    // The files of a folder get one answer, unless they are CommonJS.
    const id = `${/\.c[jt]s$/.test(importer) ? importer : dirname(importer)}\0${specifier}`;
    if (this.answers.has(id)) listener(this.answers.get(id));
    else if (this.open.has(id)) this.open.get(id)!.listeners.push(listener);
    else this.open.set(id, { question, listeners: [listener] });
  }

  /** Asks all the open questions, and gives whether everything that was assumed is right. */
  async confirm(ask: Ask): Promise<boolean> {
    const surprises = [...this.open].map(async ([id, { question, listeners }]) => {
      // An import of types alone may well mean nothing to the bundler.
      const answer = await ask(...question).catch(() => undefined);
      this.answers.set(id, answer);
      this.open.delete(id);
      return listeners.map((listener) => listener(answer));
    });
    return !(await Promise.all(surprises)).flat().includes(true);
  }
}
