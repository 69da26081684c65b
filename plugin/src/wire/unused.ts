import { type Node, type Span, parseSync } from 'oxc-parser';
import { type Import, importStatementOf } from '../syntax/imports.js';
import { Module } from '../syntax/module.js';
import { childrenOf, namesIn } from '../syntax/tree.js';
import { HELPERS } from './imports.js';

/** Takes out the imports that were added for a file's old lists and that nothing uses now, as `noUnusedLocals` wants. */
export function withoutUnusedImports(module: Module, oldLists: string): string {
  const { file, text, error } = module;
  if (error) throw new Error(`keelson-wire would have broken ${file}: ${error.message}`);
  const formerlyUsed = new Set(oldLists.split(/[^\w$]+/));
  for (const [local, [declaration]] of module.scope.names) {
    if (declaration?.kind !== 'import' || !formerlyUsed.has(local)) continue;
    const isHelper = declaration.specifier === 'keelson' && HELPERS.some((name) => name === declaration.path[0]);
    const isAlias = /Key_*$/.test(local) && isRenamed(module, declaration);
    if (!(isHelper || isAlias) || uses(parseSync(file, text).program, local)) continue;
    const { start, end } = extentOf(module, declaration.span);
    return withoutUnusedImports(Module.parse(file, text.slice(0, start) + text.slice(end)), oldLists);
  }
  return text;
}

/** Whether an import has a form in which the command gives a name of its own. */
function isRenamed({ text }: Module, { span, path }: Import): boolean {
  const written = text.slice(span.start, span.end);
  return path.length === 0 ? !written.startsWith('*') : /\sas\s|:/.test(written);
}

/** Where it cannot tell, it says yes: an import too many does less harm than one too few. */
function uses(node: Node, name: string): boolean {
  if (node.type === 'Identifier' && node.name === name) return true;
  if (importStatementOf(node)) return false;
  const isNamed = 'computed' in node && !node.computed;
  const label = isNamed && ('key' in node ? node.key : 'property' in node && node.property);
  const isShadowed = 'params' in node && (node.params as Node[]).flatMap(namesIn).includes(name);
  if (isShadowed && !(node.params as Node[]).some((one) => 'decorators' in one && one.decorators?.length)) return false;
  return childrenOf(node).some((child) => child !== label && uses(child, name));
}

/** A name in an import clause with its comma, or the whole statement with its line if it has no other. */
function extentOf({ imports, text }: Module, name: Span): Span {
  const statement = imports.find(({ names }) => names.some(([, { span }]) => span.start === name.start))!;
  const { named } = statement;
  const at = named.findIndex(({ start }) => start === name.start);
  if (at > 0) return { start: named[at - 1]!.end, end: name.end };
  if (named.length > 1) return { start: name.start, end: named[1]!.start };
  if (at === 0 && !/^import\s*\{\s*$/.test(text.slice(statement.start, name.start))) {
    return { start: name.start, end: text.indexOf('}', name.end) };
  }
  return { start: statement.start, end: statement.end + /^(?:\r\n?|\n)?/.exec(text.slice(statement.end))![0].length };
}
