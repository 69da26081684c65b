import { familyOf, storesDownTo } from '../container/children.js';
import { type Key, nameOf } from '../keys.js';
import { logWarning } from '../log.js';
import type { Store } from '../ownership/store.js';
import type { Binding } from '../registry/binding.js';

/** A double changes only what is resolved after it, so a singleton that exists goes on using the real service. */
export function warnIfTooLate(store: Store, key: Key): void {
  const names = [...new Set(singletonsHolding(key, [...storesDownTo(store.parent), ...familyOf(store)]))].map(nameOf);
  if (names.length === 0) return;
  logWarning(
    store,
    `Keelson: the double of ${nameOf(key)} does not reach ${names.length > 1 ? 'the singletons' : 'the singleton'} ${names.join(', ')}, already built without it. ` +
      `Put the double on a fork() before anything is built there, or call forgetInstance() for ${names.length > 1 ? 'each' : names[0]!} on the container that has both.`,
  );
}

/** The singletons that were built from a key, or from one another. Each is newer than those that it was built from. */
function singletonsHolding(key: Key, stores: readonly Store[]): Key[] {
  const holders = new Set<Binding | undefined>();
  for (const { id, isServed, builtFrom } of stores.flatMap((store) => store.entries().reverse())) {
    if (!isServed || !builtFrom || id.key === key) continue;
    const nodes = new Set([builtFrom.plan, ...(builtFrom.asked ?? [])]);
    for (const node of nodes) {
      if (node.key === key || holders.has(node.binding)) holders.add(id);
      else for (const input of node.inputs) nodes.add(input);
    }
  }
  return [...holders].map((binding) => binding!.key);
}
