import { type Node, parseSync } from 'oxc-parser';
import { childrenOf, contains } from './tree.js';

/** The specifier of each import that wants a file itself and not its code: `with { type: 'text' }` or `'file'`. */
export function assetImportsIn(file: string, text: string): Node[] {
  if (!/['"](?:text|file)['"]/.test(text) || !/\bwith['"]?\s*[{:]/.test(text)) return [];
  const namesAsset = (node: Node): boolean =>
    node.type === 'Literal' && (node.value === 'text' || node.value === 'file');
  function search(node: Node): Node[] {
    if (!('source' in node) || !node.source) return childrenOf(node).flatMap(search);
    const attributes = childrenOf(node, (key) => key === 'attributes' || key === 'options');
    return attributes.some((one) => contains(one, namesAsset)) ? [node.source] : [];
  }
  return search(parseSync(file, text).program);
}
