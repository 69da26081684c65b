import type { Fault } from '../errors.js';
import { failure } from '../execution/frame.js';
import { type Key, libraryNameOf } from '../keys.js';
import type { ConfigModifier, Parsed } from '../metadata/dependencies.js';
import { valueAt } from '../paths.js';
import { Node, constant } from '../plan/node.js';
import { calling, plain } from '../plan/step.js';
import { isPromise, probe } from '../probes.js';
import type { Registry } from '../registry/registry.js';
import { noConfig } from './faults.js';
import type { Planner, Trail } from './planner.js';

export function planConfig(planner: Planner, modifier: ConfigModifier, trail: Trail | undefined): Node {
  const { of: path, fallback, parse } = modifier;
  const key = configKey(planner, trail);
  const isBound = planner.registry.isBound(key);
  const config = isBound ? planner.key(key, trail) : constant(undefined);
  if (config.ready && fallback.length + readConfig(config.value, path).length === 0) {
    return planner.fail(noConfig(path, isBound ? 'it is not set' : "nothing is bound as 'config'"), trail);
  }
  if (parse === undefined) return isBound ? reading(config, modifier) : constant(fallback[0]);
  // Resolution runs the schema when the value is needed. Inspection has only this chance.
  const parsed = planner.isInspecting && config.ready ? parse(wholeOrAt(config.value, path)) : undefined;
  if (isPromise(parsed)) parsed.catch(() => {});
  else if (parsed?.fault) return planner.fail(faultOf(parsed.fault), trail);
  return parsing(config, path, parse);
}

/** `'config'`, or its alias `Config` where that has been bound nearer, or later in the same container. */
function configKey({ registry, settings }: Planner, trail: Trail | undefined): Key {
  const type = settings.configClass ?? registry.all('aliases', 'config').find((key) => libraryNameOf(key) === 'Config');
  // One config may be made from the other.
  if (type === undefined || trail?.key === type) return 'config';
  for (let level: Registry | undefined = registry; level !== undefined; level = level.parent) {
    const [byName, byClass] = [level.bindings.get('config'), level.bindings.get(type)];
    if (byClass && byClass.target !== 'config' && byClass.order > (byName?.order ?? -1)) return type;
    if (byName) break;
  }
  return 'config';
}
function reading(config: Node, { of: path, fallback }: ConfigModifier): Node {
  const read = plain(([source]: unknown[]) => {
    const found = [...readConfig(source, path), ...fallback];
    if (found.length === 0) throw failure(noConfig(path, 'it is not set'));
    return found[0];
  });
  return new Node(undefined, [config], read).seal();
}

function parsing(config: Node, path: string, parse: NonNullable<ConfigModifier['parse']>): Node {
  const run = ([source]: unknown[]): unknown => parse(wholeOrAt(source, path));
  const node = new Node(undefined, [config], calling(run, run));
  node.after = [plain(valueOrThrow)];
  return node.seal();
}

function valueOrThrow({ value, fault }: Parsed): unknown {
  if (fault) throw failure(faultOf(fault));
  return value;
}

function faultOf([code, summary, advice]: NonNullable<Parsed['fault']>): Fault {
  return { code, summary, advice };
}

export function wholeOrAt(source: unknown, path: string): unknown {
  if (path !== '') return readConfig(source, path)[0];
  return typeof probe(source, 'all') === 'function' ? (source as { all(): unknown }).all() : source;
}

/** The value at a path, as a list of one or none. The source is anything with `get`, or plain nested objects. */
function readConfig(source: unknown, path: string): unknown[] {
  const store = source as Partial<Map<string, unknown>>;
  const isStore = typeof probe(source, 'get') === 'function';
  const value = !isStore ? valueAt(source, path) : store.has?.(path) === false ? undefined : store.get!(path);
  return value === undefined ? [] : [value];
}
