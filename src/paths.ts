/** How far a path leads into some data. */
interface Reach {
  /** The property names that were followed. One may have dots in it. */
  readonly keys: readonly string[];
  /** The index of the first segment that they do not cover. */
  readonly end: number;
  readonly value: unknown;
}

/** An own property of an object. A function has none here, since its `prototype` would be one. */
export function ownValue(source: unknown, key: string): unknown {
  return typeof source === 'object' && source !== null && Object.hasOwn(source, key)
    ? Reflect.get(source, key)
    : undefined;
}

/** The furthest that the segments lead. Shorter keys are tried first, so nesting wins over a key with a dot. */
function reach(source: unknown, segments: readonly string[], start: number): Reach {
  let furthest: Reach = { keys: [], end: start, value: source };
  let key = '';
  for (let at = start; at < segments.length && furthest.end < segments.length; at++) {
    key += at === start ? segments[at]! : `.${segments[at]!}`;
    const value = ownValue(source, key);
    if (value === undefined) continue;
    const below = reach(value, segments, at + 1);
    if (below.end > furthest.end) furthest = { ...below, keys: [key, ...below.keys] };
  }
  return furthest;
}

/** The value at a dotted path, through own properties only. A key at any depth may itself have dots in it. */
export function valueAt(source: unknown, path: string): unknown {
  const segments = path.split('.');
  const { end, value } = reach(source, segments, 0);
  return end === segments.length ? value : undefined;
}

/** The keys under which to write, for `valueAt` to find it: those that exist, then one for each segment left. */
export function keysAlong(source: unknown, path: string): string[] {
  const segments = path.split('.');
  const { keys, end } = reach(source, segments, 0);
  return [...keys, ...segments.slice(end)];
}
