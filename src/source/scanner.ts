/** A word, a punctuation mark, a string with its quotes, or a bracketed group whose first item is its bracket. */
export type Piece = string | Piece[];

const PIECE =
  /(\s+|\/\/.*|\/\*[^]*?\*\/)|(?:[\p{ID_Continue}$#\u200c\u200d]|\\u\{\w+\}|\\u)+|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|\.\.\.|=>|\+\+|--|[^]/uy;
const REGEXP = /(?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[])+\/\w*/y;
const TEMPLATE_TEXT = /(?:\\[^]|\$(?!\{)|[^`\\$])*(`|\$\{)/y;
const BEFORE_OPERAND =
  /^(?:return|typeof|instanceof|in|new|delete|void|throw|case|do|else|extends|yield)$|^[^\p{ID_Continue}$#\\'"]+$/u;

export function isGroup(piece: Piece | undefined, bracket: string): boolean {
  return Array.isArray(piece) && piece[0] === bracket;
}

/** Whether the piece at an index is one of some keywords, and not a property of that name. */
function isWordAt(pieces: readonly Piece[], at: number, words: RegExp): boolean {
  const piece = pieces[at];
  return typeof piece === 'string' && words.test(piece) && pieces[at - 1] !== '.';
}

/** Whether an index comes right after `if (…)` or its kin. A method may be named `catch` too. */
export function followsStatementHead(pieces: readonly Piece[], at: number): boolean {
  if (!isGroup(pieces[at - 1], '(')) return false;
  if (pieces[at - 2] === 'catch') return pieces[at - 4] === 'try';
  return isWordAt(pieces, at - (pieces[at - 2] === 'await' ? 3 : 2), /^(?:if|while|for|with|switch)$/);
}

/** Whether the braces at an index are sure to end a statement: they are a block, or the body of a declaration. */
function endsStatement(pieces: readonly Piece[], at: number): boolean {
  if (followsStatementHead(pieces, at) || isWordAt(pieces, at - 1, /^(?:else|catch|finally)$/)) return true;
  let start = at;
  // Back over the head of a function or a class, which has no braces or semicolon in it.
  while (start > 1 && pieces[start - 1] !== ';' && !isGroup(pieces[start - 1], '{')) start--;
  const isDeclaration = isWordAt(pieces, start + +(pieces[start] === 'async'), /^(?:function|class)$/);
  return pieces[0] === '{' && (start === at || isDeclaration);
}

/** Whether a slash after `pieces[end - 1]` starts a regular expression; `undefined` where only a parser could tell. */
function startsRegExp(pieces: Piece[], end: number): boolean | undefined {
  const last = pieces[end - 1] ?? ';';
  if (typeof last !== 'string') {
    if (last[0] === '{') return endsStatement(pieces, end - 1) || undefined;
    return followsStatementHead(pieces, end);
  }
  if (isWordAt(pieces, end - 1, /^(?:of|await|break|continue|debugger)$/)) return undefined;
  if (last === '++' || last === '--') return startsRegExp(pieces, end - 1);
  return last !== '.' && isWordAt(pieces, end - 1, BEFORE_OPERAND);
}

/** Splits JavaScript into nested pieces, without comments. Gives `undefined` rather than a guess. */
export function scan(source: string): Piece[] | undefined {
  const open: Piece[][] = [];
  let pieces: Piece[] = [];
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(source);
    at = match ? pattern.lastIndex : Infinity;
    return match;
  };
  const descend = (bracket: string): void => {
    open.push(pieces);
    pieces.push((pieces = [bracket]));
  };
  const templateText = (): void => (take(TEMPLATE_TEXT)?.[1] === '${' ? descend('${') : void pieces.push('""'));

  while (at < source.length) {
    const [text, blank] = take(PIECE)!;
    if (blank) continue;
    if (text === '(' || text === '[' || text === '{') descend(text);
    else if (text === ')' || text === ']' || text === '}') {
      const inTemplate = pieces[0] === '${';
      if (open.length === 0) return undefined;
      pieces = open.pop()!;
      if (inTemplate) templateText();
    } else if (text === '`') templateText();
    else if (text === '/') {
      const regExp = pieces.at(-1) === '${' || startsRegExp(pieces, pieces.length);
      if (regExp === undefined) return undefined;
      pieces.push(regExp && take(REGEXP) ? '""' : text);
    } else pieces.push(text);
  }
  return at === source.length && open.length === 0 ? pieces : undefined;
}
