import { type FSWatcher, existsSync, statSync, watch } from 'node:fs';
import { dirname, resolve } from 'node:path';
import picomatch from 'picomatch';
import { Project } from '../analysis/project.js';
import { ownSourceUnder } from '../resolution/own-source.js';
import { isInstalled } from '../resolution/packages.js';
import { Failure, describe } from './failure.js';
import { pass, print } from './pass.js';

/** How long to wait for the rest of a save, or of a checkout. */
const SETTLE_MS = 50;
const MATTERS = /\.(?:[cm]?[jt]sx?|json|vue|svelte|astro|mdx|gitignore)$/;

/** Runs the command again after each change, until the process is stopped. A fault is reported, and waited out. */
export class Watcher {
  private readonly project = new Project();
  /** Node's own recursive watch would take in `node_modules`, so each folder has one. */
  private readonly folders = new Map<string, { watcher: FSWatcher; id: string }>();
  private readonly roots: readonly string[];
  private timer: NodeJS.Timeout | undefined;
  private complaints = '';

  constructor(
    private readonly paths: readonly string[],
    private readonly isCheck: boolean,
  ) {
    this.roots = (paths.length > 0 ? paths : ['.']).map((path) => {
      const base = resolve(existsSync(path) ? path : picomatch.scan(path).base);
      if (!existsSync(base)) throw new Failure(`There is no TypeScript source at ${path}.`);
      return statSync(base).isDirectory() ? base : dirname(base);
    });
  }

  start(): void {
    this.run();
    console.log('Watching for changes.');
  }

  private run(): void {
    this.project.forgetPaths();
    // The folders are watched before they are read, so that no change falls between the two.
    this.watchAll(this.roots.flatMap((root) => ownSourceUnder(root, this.project.resolver.tsconfigs).folders));
    const { status, news, complaints } = pass(this.project, this.paths, this.isCheck);
    const isNews = complaints.join() !== this.complaints;
    // An error is repeated, since it holds up every list.
    print({ news, complaints: isNews || status === 2 ? complaints : [] });
    if (isNews && complaints.length === 0) console.log('No warnings or errors are left.');
    this.complaints = complaints.join();
    // Keys and settings may come from outside the paths.
    if (this.watchAll(this.project.files.filter((file) => !isInstalled(file)).map(dirname))) this.schedule();
  }

  /** Gives whether any of the folders is new. */
  private watchAll(folders: readonly string[]): boolean {
    let hasNew = false;
    for (const folder of new Set(folders.map((one) => resolve(one)))) {
      const stats = statSync(folder, { throwIfNoEntry: false });
      // A folder that was removed and made again is another one.
      const id = stats && `${stats.ino} ${stats.birthtimeMs}`;
      const known = this.folders.get(folder);
      if (known?.id === id) continue;
      known?.watcher.close();
      this.folders.delete(folder);
      const watcher = id && this.open(folder);
      if (watcher) this.folders.set(folder, { watcher, id });
      hasNew ||= !!watcher;
    }
    return hasNew;
  }

  private open(folder: string): FSWatcher | undefined {
    try {
      // A folder that comes or goes is a `rename`, whatever its name.
      const watcher = watch(
        folder,
        (event, name) => (event === 'rename' || MATTERS.test(name ?? '.ts')) && this.schedule(),
      );
      return watcher.on('error', () => this.schedule());
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      try {
        this.run();
      } catch (error) {
        console.error(describe(error));
      }
    }, SETTLE_MS);
  }
}
