/** Questions about how a function is written. `undefined` means that its source is absent or not understood. */
import { type Piece, followsStatementHead, isGroup, scan } from './scanner.js';
import { sourceOf } from './text.js';

/** Whether a function has no code of its own to show: it is built in, bound, or a `Proxy`. */
export function isNative(fn: unknown): boolean {
  return /\[native code\]\s*\}$/.test(sourceOf(fn).slice(-24));
}

/** A function's code in pieces. Hermes keeps none. */
export function piecesOf(fn: object): Piece[] | undefined {
  const source = sourceOf(fn);
  return /\{\s*\[(?:native code|bytecode)\]\s*\}$/.test(source.slice(-32)) ? undefined : scan(source);
}

/** What the body of a plain `function` does, leaving aside the functions inside it that have their own `this`. */
export type Body = 'constructs' | 'returns' | 'empty' | 'neither' | undefined;

const bodies = /* @__PURE__ */ new WeakMap<object, Body>();

export function bodyOf(fn: object): Body {
  if (!bodies.has(fn)) bodies.set(fn, readBody(piecesOf(fn)?.at(-1)));
  return bodies.get(fn);
}

function readBody(body: Piece | undefined): Body {
  if (!Array.isArray(body)) return undefined;
  if (body.length === 1) return 'empty';
  const code = ownCode(body, true);
  if (/ this \. \S+ = +[^= ]| this instanceof /.test(code)) return 'constructs';
  // This comes before any other use of `this`, which a compiled async function hands to a helper.
  if (/ return +[^;} ]/.test(code)) return 'returns';
  return code.includes(' this ') ? 'constructs' : 'neither';
}

/** Words with spaces around them. An arrow function inside shares its `this`, but not its `return`. */
function ownCode(pieces: readonly Piece[], mayReturn: boolean): string {
  let isInClassHead = false;
  const words = pieces.map((piece, at) => {
    if (piece === 'class' && pieces[at - 1] !== '.' && pieces[at + 1] !== ':') isInClassHead = true;
    if (piece === 'this' || piece === 'return') {
      return pieces[at - 1] === '.' || (piece === 'return' && !mayReturn) ? '_' : piece;
    }
    if (typeof piece === 'string') return /^['"]/.test(piece) ? '""' : piece;
    if (piece[0] !== '{') return `${ownCode(piece, mayReturn)})`;
    const hasOwnThis = isInClassHead || (isGroup(pieces[at - 1], '(') && !followsStatementHead(pieces, at));
    isInClassHead = false;
    return hasOwnThis ? '{}' : `${ownCode(piece, mayReturn && pieces[at - 1] !== '=>')}}`;
  });
  return ` ${words.join(' ')} `;
}

/** Whether a function is an expression, as a decorator writes one, and not a method of a class. */
export function isExpression(fn: object): boolean {
  return /^(?:async\s*)?(?:function\b|[([])/.test(sourceOf(fn));
}

/** Whether a function is `() => Name`, and so does nothing but name something. */
export function onlyNames(fn: unknown): boolean {
  return typeof fn === 'function' && /^\(\)\s*=>\s*[\w$.]+$/.test(sourceOf(fn));
}
