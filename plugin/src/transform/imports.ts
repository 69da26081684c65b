import type { Key } from '../analysis/keys.js';
import type { Hop } from '../analysis/lookup.js';

/** Going past the barrels loads no more than the key needs, and closes no cycle through them. */
export function routeOf({ routes }: Key): Hop {
  return routes.at(-1)!;
}

/** The imports that a file needs for the keys that it has only as types. */
export class AddedImports {
  private readonly locals = new Map<string, string>();

  constructor(private readonly specifierOf: (route: Hop) => string) {}

  /** An expression for a key's value. */
  valueOf(key: Key): string {
    if (key.isValue) return key.reference.path.join('.');
    const route = routeOf(key);
    const [name, ...rest] = route.path;
    const id = JSON.stringify([name, this.specifierOf(route)]);
    if (!this.locals.has(id)) this.locals.set(id, `__keelson_key${this.locals.size}`);
    return [this.locals.get(id), ...rest].join('.');
  }

  /** All on one line. */
  toString(): string {
    const statements = [...this.locals].map(([id, local]) => {
      const [name, specifier] = JSON.parse(id) as [string, string];
      return `import { ${name} as ${local} } from ${JSON.stringify(specifier)}; `;
    });
    return statements.join('');
  }
}
