import type { Span } from 'oxc-parser';

const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?\*\/|'(?:\\[^]|[^'\\])*'|"(?:\\[^]|[^"\\])*"/;
const TOKEN = new RegExp(`${COMMENT_OR_STRING.source}|[\`{}()/@]|\\bclass\\b`, 'g');
const TEMPLATE_TEXT = /(?:\\[^]|[^\\])*?(?:`|\$\{)/y;
const REGEX_REST = /(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\//y;
const AFTER_METHOD_NAME =
  /(?<=\n[ \t]*(?:(?:public|protected|private|static|override|async) )*(?!constructor\b)#?\w+)/y;

interface Bracket {
  readonly kind: 'class' | 'template' | 'other';
  readonly at: number;
}

/**
 * What says nothing of wiring: the body of each method that has no class in it, and its parameters too if it has no
 * decorator. It stops at the first slash that only a parser could tell from a regular expression, and is not for JSX.
 */
export function irrelevantSpans(text: string): Span[] {
  const spans: Span[] = [];
  const open: Bracket[] = [];
  let lastClass = -1;
  let isClassNext = false;
  let isDecorated = false;
  let parameters: Span[] = [];

  function skip(pattern: RegExp): boolean {
    pattern.lastIndex = TOKEN.lastIndex;
    const isThere = pattern.test(text);
    if (isThere) TOKEN.lastIndex = pattern.lastIndex;
    return isThere;
  }

  function closeInClass(start: number, end: number): void {
    const inside = { start: start + 1, end };
    if (text[end] === ')') {
      AFTER_METHOD_NAME.lastIndex = start;
      parameters = !isDecorated && AFTER_METHOD_NAME.test(text) ? [inside] : [];
      return;
    }
    if (lastClass < start) spans.push(...parameters.filter((span) => lastClass < span.start), inside);
    [parameters, isDecorated] = [[], false];
  }

  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text));) {
    const { 0: token, index: at } = match;
    const closed = token === '}' || token === ')' ? open.pop() : undefined;
    if (token === 'class') [lastClass, isClassNext] = [at, true];
    else if (token === '@') isDecorated = true;
    else if (token === '(') open.push({ kind: 'other', at });
    else if (token === '{') {
      open.push({ kind: isClassNext ? 'class' : 'other', at });
      isClassNext = false;
    } else if (token === '`' || closed?.kind === 'template') {
      if (!skip(TEMPLATE_TEXT)) break;
      if (text[TOKEN.lastIndex - 1] === '{') open.push({ kind: 'template', at });
    } else if (token === '/') {
      const startsExpression = /[(,=:&|?] ?$/.test(text.slice(Math.max(at - 2, 0), at));
      if (skip(REGEX_REST) && !startsExpression) break;
    } else if (closed?.kind === 'other' && open.at(-1)?.kind === 'class') closeInClass(closed.at, at);
  }
  return spans;
}

/** The text with spaces in place of each span, so that every position stays as it was. */
export function blanked(text: string, spans: readonly Span[]): string {
  let result = '';
  for (const { start, end } of spans) result += text.slice(result.length, start) + ' '.repeat(end - start);
  return result + text.slice(result.length);
}
