import { type Node, parseSync } from 'oxc-parser';
import { childrenOf, contains } from './tree.js';

/** The specifier of each import that says `with { type: 'text' }`, and where its closing quote is. */
export function textImportsIn(file: string, text: string): { specifier: string; end: number }[] {
  if (!/['"]text['"]/.test(text) || !/\bwith['"]?\s*[{:]/.test(text)) return [];
  const saysText = (node: Node): boolean => contains(node, (one) => one.type === 'Literal' && one.value === 'text');
  function search(node: Node): { specifier: string; end: number }[] {
    if (!('source' in node) || node.source?.type !== 'Literal') return childrenOf(node).flatMap(search);
    const isText = childrenOf(node, (key) => key === 'attributes' || key === 'options').some(saysText);
    return isText ? [{ specifier: String(node.source.value), end: node.source.end - 1 }] : [];
  }
  return search(parseSync(file, text).program);
}
