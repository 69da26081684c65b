import type { Key } from '../analysis/keys.js';
import type { Lookup } from '../analysis/lookup.js';
import { type Warning, isRequired, warningAbout } from '../analysis/warnings.js';
import { type Parameter, type Signature, WIRED, type WiredClass } from '../analysis/wiring.js';
import type { ImportGraph } from '../loading/import-graph.js';
import { type Module, isDeclarationFile } from '../syntax/module.js';
import type { ImportEditor } from './imports.js';

const NEVER_BUILT = 'is abstract or has no public constructor';

/** Says in a list what the plugin says in its record, as nearly as a list can. */
export class ListWriter {
  constructor(
    private readonly lookup: Lookup,
    private readonly graph: ImportGraph,
    private readonly module: Module,
    private readonly imports: ImportEditor,
  ) {}

  /** Empty if no list is needed. */
  listOf(signature: Signature): string {
    const entries = this.entriesOf(signature);
    if (entries.length === 0) return '';
    // The list is for the implementation, and the compiler would check it against the last overload.
    return `${WIRED} [${entries.join(', ')}]${signature.member.isOverloaded ? ' as unknown as undefined' : ''}`;
  }

  private entriesOf(signature: Signature): string[] {
    const { parameters } = signature;
    // What comes after the list is left to its default.
    const last = parameters.findLastIndex(
      ({ key, syntax }) => key?.kind === 'key' || !(syntax.hasDefault || syntax.isRest),
    );
    const listed = parameters.slice(0, last + 1);
    // If `@inject` is on them all, a list would add nothing.
    return listed.some(({ key }) => key) ? listed.map((parameter) => this.entryOf(parameter, signature)) : [];
  }

  /** A list cannot say that a class which it requires is abstract. */
  unmarkedAbstractClasses(signature: Signature): Warning[] {
    return signature.parameters.flatMap((parameter) => {
      const { key, syntax } = parameter;
      if (key?.kind !== 'key' || !key.isAbstract || !isRequired(syntax) || this.isContract(key)) return [];
      const name = key.reference.path.join('.');
      const what = `needs ${name}, which ${NEVER_BUILT}. A list would build it if it were not bound. Put @contract() on ${name}.`;
      return [warningAbout(this.module, signature, parameter, what)];
    });
  }

  /** Nor can it say so of its own class. */
  unmarkedAbstractClass({ syntax, decorators, marker }: WiredClass): Warning[] {
    if (!syntax.isAbstract || !marker || [...decorators.values()].includes('contract')) return [];
    const name = syntax.name ?? 'This class';
    const message = `${name} ${NEVER_BUILT}, which a list cannot say, so it would be built if it were not bound. Put @contract() on it.`;
    return [{ file: this.module.file, ...this.module.locate(marker.start), message }];
  }

  private entryOf({ key, syntax }: Parameter, { marker, member }: Signature): string {
    const call = (helper: Parameters<ImportEditor['helper']>[0], argument = ''): string =>
      `${this.imports.helper(helper, member.scope)}(${argument})`;
    const wantsNull = syntax.isNullable && !syntax.hasDefault;
    if (key?.kind !== 'key') {
      if (!key || isRequired(syntax)) return call('passed');
      return call('value', wantsNull ? 'null' : 'undefined');
    }
    // An import that became a value would be read by the emitted type too, which no thunk delays.
    const staysType = this.isInCycle(key) && this.lookup.project.resolver.tsconfigs.of(this.module.file)?.emitsTypes;
    const name = this.imports.valueOf(key, member.scope, key.isHidden || !!staysType);
    const entry = this.mayBeMissing(key, marker!.start) ? `() => ${name}` : name;
    if (isRequired(syntax)) return entry;
    return call(syntax.hasDefault || key.isAbstract ? 'ifBound' : 'optional', wantsNull ? `${entry}, null` : entry);
  }

  /** Whether the key may not exist yet when the decorator runs, so that it must be in a thunk. */
  private mayBeMissing(key: Key, at: number): boolean {
    const { meaning } = key;
    if (meaning.kind !== 'declared') return false;
    if (meaning.place.module.file === this.module.file) return meaning.declaration.end > at;
    return this.isInCycle(key);
  }

  private isInCycle({ routes }: Key): boolean {
    return routes.some(({ target }) => target && this.graph.cycleOf(target.module.file).has(this.module.file));
  }

  private isContract({ source }: Key): boolean {
    if (source.kind !== 'declared' || source.declaration.kind !== 'class') return false;
    // A declaration file shows no decorators, and its class is not the user's to change.
    if (isDeclarationFile(source.place.module.file)) return true;
    return source.declaration.decorators.some((path) => this.lookup.keelsonName(source.place, { path }) === 'contract');
  }
}
