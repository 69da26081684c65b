/** A word, a punctuation mark, a string with its quotes, or a bracketed group whose first item is its bracket. */
export type Piece = string | Piece[];

const PIECE =
  /(\s+|\/\/.*|\/\*[^]*?\*\/)|(?:[\p{ID_Continue}$#\u200c\u200d]|\\u\{\w+\}|\\u)+|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|\.\.\.|=>|\+\+|--|[^]/uy;
const REGEXP = /(?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[])+\/\w*/y;
const TEMPLATE_TEXT = /(?:\\[^]|\$(?!\{)|[^`\\$])*(`|\$\{)/y;
const BEFORE_OPERAND =
  /^(?:return|typeof|instanceof|in|new|delete|void|throw|case|do|else|extends|yield)$|^[^\p{ID_Continue}$#\\'"]+$/u;

/** Whether a slash after `pieces[end - 1]` starts a regular expression; `undefined` where only a parser could tell. */
function startsRegExp(pieces: Piece[], end: number): boolean | undefined {
  const last = pieces[end - 1] ?? ';';
  const isWord = (back: number, words: RegExp): boolean => {
    const piece = pieces[end - back];
    return typeof piece === 'string' && words.test(piece) && pieces[end - back - 1] !== '.';
  };
  if (typeof last !== 'string') {
    if (last[0] === '{') return undefined;
    return last[0] === '(' && (isWord(2, /^(?:if|while|for|with)$/) || (isWord(2, /^await$/) && isWord(3, /^for$/)));
  }
  if (isWord(1, /^(?:of|await|break|continue|debugger)$/)) return undefined;
  if (last === '++' || last === '--') return startsRegExp(pieces, end - 1);
  return last !== '.' && isWord(1, BEFORE_OPERAND);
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
