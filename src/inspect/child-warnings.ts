import { storesDownTo } from '../container/children.js';
import { KIND, type Key, nameOf } from '../keys.js';
import { type Node, pathAlong } from '../plan/node.js';
import { keyIn } from '../planning/arguments.js';
import { wholeOrAt } from '../planning/config.js';
import type { Binding } from '../registry/binding.js';
import type { Survey } from './survey.js';
import type { Warning } from './warnings.js';

/** A singleton sees only what its own container does, so through it a child's requests get the parent's value of a key. */
export function passedOverBindings(survey: Survey): Warning[] {
  const children = storesDownTo(survey.store).filter(({ isChild }) => isChild);
  return [...survey.nodes].flatMap((node) => {
    const below = node.lifetime === 'singleton' ? children.filter(({ depth }) => depth > node.ownerDepth) : [];
    const keys = below.length === 0 ? [] : keysKeptBy(node, survey);
    return keys.filter((key) => below.some((child) => child.binds(key))).map((key) => passedOver(node.key!, key));
  });
}

/** The keys that a singleton is built from, short of what other singletons need and of what a rule has settled. */
function keysKeptBy(singleton: Node, survey: Survey): Key[] {
  const asked = new Set<Key | undefined>();
  const settled = new Set<Key | undefined>([undefined, singleton.key]);
  const nodes = new Set(singleton.inputs);
  for (const node of nodes) {
    const note = survey.findings.notes.get(node);
    const modifier = note?.reason === 'modifier' ? note.modifier : undefined;
    if (note?.reason === 'rule') settled.add(node.inputs[0]!.key);
    if (note?.reason === 'alias') asked.add(note.name);
    if (modifier?.[KIND] === 'config') {
      for (const key of ['config', survey.store.settings.configClass]) {
        if (mayDiffer(survey.store.registry.binding(key!), modifier.of, node)) asked.add(key);
      }
      continue;
    }
    // The others are problems already.
    if (!node.needsScope && !survey.findings.faults.has(node)) asked.add(node.key ?? keyIn(modifier));
    if (node.lifetime === 'singleton' || modifier?.[KIND] === 'factory') continue;
    for (const below of survey.below(node)) nodes.add(below);
  }
  return [...asked].filter((key): key is Key => !settled.has(key));
}

/** A setting that the child's config lacks, or has the same, is no sign of a mistake. */
function mayDiffer(config: Binding | undefined, path: string, edge: Node): boolean {
  if (config?.source !== 'instance') return true;
  const own = wholeOrAt(config.target, path);
  const parents = pathAlong(edge, ({ inputs }) => inputs[0]).at(-1)!.value;
  return own !== undefined && own !== wholeOrAt(parents, path);
}

function passedOver(singleton: Key, key: Key): Warning {
  const [holder, name] = [nameOf(singleton), nameOf(key)];
  const message = `A child binds ${name}, but the singleton ${holder} belongs to a parent and keeps the parent's ${name}, which the child's requests get through it. Bind ${holder} in the child too, make it scoped, or inject factory(${name}). If the parent's is meant, say so with a rule for the class that lists it: when(Class).needs(${name}).give(${name}).`;
  return { code: 'SHARED_ANYWAY', path: [singleton, key], message };
}
