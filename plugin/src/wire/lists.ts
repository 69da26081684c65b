import type { Key } from '../analysis/keys.js';
import type { Lookup } from '../analysis/lookup.js';
import { type Warning, isRequired, warningAbout } from '../analysis/warnings.js';
import type { Parameter, Signature } from '../analysis/wiring.js';
import type { Module } from '../syntax/module.js';
import type { ImportGraph } from './import-graph.js';
import type { ImportEditor } from './imports.js';

/** Says in a list what the plugin says in its record, as nearly as a list can. */
export class ListWriter {
  constructor(
    private readonly lookup: Lookup,
    private readonly graph: ImportGraph,
    private readonly module: Module,
    private readonly imports: ImportEditor,
  ) {}

  entriesOf(signature: Signature): string[] {
    const { parameters } = signature;
    // What comes after the list is left to its default.
    const last = parameters.findLastIndex(
      ({ key, syntax }) => key?.kind === 'key' || !(syntax.hasDefault || syntax.isRest),
    );
    const listed = parameters.slice(0, last + 1);
    // If `@inject` is on them all, a list would add nothing.
    return listed.some(({ key }) => key) ? listed.map((parameter) => this.entryOf(parameter, signature)) : [];
  }

  /** Where the list will not do what the plugin would. */
  differences(signature: Signature): Warning[] {
    return signature.parameters.flatMap((parameter) => {
      const what = parameter.key?.kind === 'key' && this.differenceIn(parameter, parameter.key);
      return what ? [warningAbout(this.module, signature, parameter, what)] : [];
    });
  }

  private entryOf({ key, syntax }: Parameter, { marker, member }: Signature): string {
    const call = (helper: Parameters<ImportEditor['helper']>[0], argument = ''): string =>
      `${this.imports.helper(helper, member.scope)}(${argument})`;
    if (key?.kind !== 'key') {
      if (!key || isRequired(syntax)) return call('passed');
      return call('value', syntax.isNullable && !syntax.hasDefault ? 'null' : 'undefined');
    }
    const name = this.imports.valueOf(key, member.scope);
    const entry = this.mayBeMissing(key, marker!.start) ? `() => ${name}` : name;
    return syntax.isOptional && !syntax.hasDefault ? call('optional', entry) : entry;
  }

  /** Whether the key may not exist yet when the decorator runs, so that it must be in a thunk. */
  private mayBeMissing({ meaning, routes }: Key, at: number): boolean {
    if (meaning.kind !== 'declared') return false;
    if (meaning.place.module.file === this.module.file) return meaning.declaration.end > at;
    return routes.some(({ target }) => target && this.graph.reaches(target, this.module));
  }

  private differenceIn({ syntax }: Parameter, { reference, source, isAbstract }: Key): string | undefined {
    const name = reference.path.join('.');
    if (syntax.isNullable && !syntax.hasDefault) {
      return `may be null, which a list cannot say, so ${name} must be bound. Write \`${syntax.name ?? 'name'}?: ${name}\`.`;
    }
    if (source.kind !== 'declared' || source.declaration.kind !== 'class') return undefined;
    if (source.declaration.decorators.some((path) => this.lookup.keelsonName(source.place, { path }) === 'contract')) {
      return undefined;
    }
    if (isAbstract) {
      return `is of the abstract class ${name}, which a list would build if it were not bound. Put @contract() on it.`;
    }
    if (!syntax.hasDefault) return undefined;
    return (
      `has a default, but a list builds ${name} even if it is not bound. ` +
      'Remove the default, or remove /* wired */ and write the list as you want it.'
    );
  }
}
