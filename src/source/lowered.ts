import type { Parameter } from './parameters.js';
import type { Piece } from './scanner.js';

/** A function's own code as compact text, without the functions inside it, which have their own `arguments`. */
function textOf(pieces: readonly Piece[]): string {
  return pieces.reduce<string>((text, piece, at) => {
    if (typeof piece === 'string') return text + (/[\w$]$/.test(text) && /^[\w$]/.test(piece) ? ' ' : '') + piece;
    const isFunctionBody = piece[0] === '{' && (pieces[at - 2] === 'function' || pieces[at - 3] === 'function');
    return text + (isFunctionBody ? '{' : textOf(piece)) + (piece[0] === '(' ? ')' : piece[0] === '[' ? ']' : '}');
  }, '');
}

/**
 * The parameters of a function that was compiled to ES5, which has neither defaults nor rest parameters. tsc tests a
 * parameter against `void 0`. Babel and SWC take it out of the list, and read it from `arguments`.
 */
export function withLowered(listed: readonly Parameter[], body: Piece): Parameter[] {
  const text = textOf([body]);
  const parameters = listed.map((parameter) => {
    const { name } = parameter;
    const tests = [`if(${name}===void 0){${name}=`, `void 0===${name}&&(${name}=`, `${name}===void 0&&(${name}=`];
    // A destructured parameter is tested where it is taken apart.
    tests.push(`${name}===void 0?{}:${name}`, `void 0===${name}?{}:${name}`);
    return tests.some((test) => text.includes(test)) ? { ...parameter, hasDefault: true } : parameter;
  });
  const reads =
    /(?:(?<![.\w$])([\w$]+)=(?:!\()?)?arguments\.length>(\d+)(?:\?arguments\[\2\]:|(\)?[&|]{2})[^?;,]*arguments\[\2\])/g;
  for (const [, name, at, test] of text.matchAll(reads)) {
    parameters[Number(at)] ??= { name, hasDefault: test !== undefined, isRest: false };
  }
  const rest = /([\w$]+)\[([\w$]+)(?:-(\d+))?\]=arguments\[\2\]/.exec(text);
  if (rest) parameters[Number(rest[3] ?? 0)] ??= { name: rest[1], hasDefault: false, isRest: true };
  // A minifier drops the line of a parameter that nothing uses.
  return Array.from(parameters, (parameter) => parameter ?? { name: undefined, hasDefault: true, isRest: false });
}
