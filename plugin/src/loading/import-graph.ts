import type { Project } from '../analysis/project.js';
import { isBuiltInModule } from '../resolution/built-ins.js';
import { isInstalled } from '../resolution/packages.js';
import type { Module } from '../syntax/module.js';

/** Which of a project's files import each other. It counts imports of types, since wiring may make them real. */
export class ImportGraph {
  /** One file of each cycle that has been found so far. */
  readonly found: string[] = [];
  private readonly cycles = new Map<string, ReadonlySet<string>>();

  constructor(
    readonly project: Project,
    /** An `import type` is not followed in a file that is sure not to be wired. */
    private readonly mayBeWired: (module: Module) => boolean = () => true,
  ) {}

  /** The files that a file leads to and that lead back to it, itself included. They all get the same set. */
  cycleOf(file: string): ReadonlySet<string> {
    if (!this.cycles.has(file)) this.search(file);
    return this.cycles.get(file)!;
  }

  /** The project's own file that an import names. */
  fileOf(importer: string, specifier: string | undefined): string | undefined {
    if (specifier === undefined || isBuiltInModule(specifier)) return undefined;
    const file = this.project.resolver.resolve(importer, specifier)?.file;
    return file === undefined || isInstalled(file) ? undefined : file;
  }

  /** The project's own files that a file imports. */
  importsOf(file: string): string[] {
    if (isInstalled(file)) return [];
    const module = this.project.read(file);
    if (!module) return [];
    const parameters = module.classes.flatMap(({ members }) => members.flatMap((member) => member.parameters));
    const mayBeWired = this.mayBeWired(module);
    const specifiers = new Set([
      ...module.imports.filter(({ isType }) => mayBeWired || !isType).map(({ specifier }) => specifier),
      ...module.requests.map(({ specifier }) => specifier),
      ...[...module.exports.values(), ...module.stars].map(({ from }) => from),
      ...parameters.map(({ reference }) => reference?.from),
    ]);
    return [...specifiers].flatMap((specifier) => this.fileOf(file, specifier) ?? []);
  }

  /** Tarjan's algorithm, with a stack of its own, since a chain of imports can be long. */
  private search(root: string): void {
    const open: string[] = [];
    const places = new Map<string, number>();
    const enter = (file: string): { place: number; lowest: number; imports: string[] } => {
      const place = open.push(file) - 1;
      places.set(file, place);
      return { place, lowest: place, imports: this.importsOf(file) };
    };
    const path = [enter(root)];
    for (let step; (step = path.at(-1));) {
      const next = step.imports.pop();
      if (next === undefined) {
        path.pop();
        if (step.lowest < step.place) path.at(-1)!.lowest = Math.min(path.at(-1)!.lowest, step.lowest);
        else {
          const cycle = new Set(open.splice(step.place));
          for (const file of cycle) this.cycles.set(file, cycle);
          if (cycle.size > 1) this.found.push([...cycle][0]!);
        }
      } else if (!places.has(next) && !this.cycles.has(next)) path.push(enter(next));
      else if (!this.cycles.has(next)) step.lowest = Math.min(step.lowest, places.get(next)!);
    }
  }
}
