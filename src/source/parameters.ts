import { hasClassSyntax } from '../probes.js';
import { piecesOf } from './functions.js';
import { withLowered } from './lowered.js';
import { type Piece, isGroup } from './scanner.js';
import { sourceOf } from './text.js';

export interface Parameter {
  /** `undefined` where it is destructured. */
  readonly name: string | undefined;
  readonly hasDefault: boolean;
  readonly isRest: boolean;
}

/** `'inherited'`: the class hands whatever it is given to its parent. `undefined`: the source cannot be read. */
export type Reading = readonly Parameter[] | 'inherited' | undefined;

const readings = new WeakMap<object, Reading>();

/** Reads the parameters of a function or of a class's constructor from its source. */
export function readParameters(fn: object): Reading {
  if (!readings.has(fn)) readings.set(fn, read(fn));
  return readings.get(fn);
}

/** Whether a function may have defaults that its `length` does not show, having been compiled to ES5. */
export function mayBeLowered(fn: object): boolean {
  const source = sourceOf(fn);
  return source.startsWith('function') && source.includes('void 0');
}

/** A quick test that spares most classes without parameters a full reading. */
export function mayHaveParameters(fn: object): boolean {
  return /^(?!class\b)|constructor\s*\((?!\))/.test(sourceOf(fn));
}

function read(fn: object): Reading {
  const pieces = piecesOf(fn);
  if (!pieces) return undefined;
  if (pieces[0] === 'class' && hasClassSyntax(fn)) {
    const body = pieces.at(-1) as Piece[];
    const at = body.findIndex((_, index) => startsConstructor(body, index));
    return at < 0 ? 'inherited' : own(body[at + 1] as Piece[], body[at + 2]!);
  }
  const at = pieces.findIndex((piece) => piece === '=>' || isGroup(piece, '('));
  if (at < 0) return undefined;
  if (pieces[at] === '=>') return split(['(', pieces[at - 1]!]);
  const lowered = pieces[0] === 'function' ? withLowered(split(pieces[at] as Piece[]), pieces[at + 1]!) : [];
  return lowered.length > 0 ? lowered : own(pieces[at] as Piece[], pieces.slice(at + 1));
}

/** Compilers write a constructor that only forwards as `constructor() { super(...arguments) }`. */
function own(parameters: Piece[], body: Piece): Reading {
  const mentions = (piece: Piece): boolean =>
    typeof piece === 'string' ? piece === 'arguments' : piece.some(mentions);
  return parameters.length === 1 && mentions(body) ? 'inherited' : split(parameters);
}

function startsConstructor(body: Piece[], at: number): boolean {
  const word = (back: number): Piece | undefined => (body[at - back - 1] === '.' ? undefined : body[at - back]);
  const name = word(0);
  if (typeof name !== 'string' || !/^(['"]?)constructor\1$/.test(unescape(name))) return false;
  if (!isGroup(body[at + 1], '(') || !isGroup(body[at + 2], '{')) return false;
  const isModified = /^(?:get|set|async)$/.test(word(1) as string) && word(2) === 'static';
  return !isModified && word(1) !== 'static' && word(1) !== 'function' && word(1) !== '*';
}

function split(group: Piece[]): Parameter[] {
  const parameters: Parameter[] = [];
  group.forEach((piece, at) => {
    if (at === 0 || (at > 1 && group[at - 1] !== ',')) return;
    const isRest = piece === '...';
    const target = isRest ? group[at + 1] : piece;
    const name = typeof target === 'string' ? unescape(target) : undefined;
    parameters.push({ name, isRest, hasDefault: group[at + 1] === '=' });
  });
  return parameters;
}

function unescape(name: string): string {
  return name.replace(/\\u(?:\{(\w+)\}|([\da-f]{4}))/gi, (_, long?: string, short?: string) =>
    String.fromCodePoint(parseInt(long ?? short!, 16)),
  );
}
