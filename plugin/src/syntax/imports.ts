import type { ImportDeclaration, Node, Span, StringLiteral, VariableDeclarator } from 'oxc-parser';
import { type Path, childrenOf, membersIn, pathOf, spanOf } from './tree.js';

export interface Import {
  readonly kind: 'import';
  readonly specifier: string;
  /** Empty for the whole module. */
  readonly path: Path;
  readonly isType: boolean;
  /** Where its statement names it. */
  readonly span: Span;
}

export interface ImportStatement extends Span {
  /** `import … from`, `import … = require()`, `const … = require()` or `const … = await import()`. */
  readonly form: 'import' | 'equals' | 'require' | 'await';
  readonly specifier: string;
  readonly isType: boolean;
  /** Where the specifier's opening quote is. */
  readonly quoteAt: number;
  readonly names: [local: string, declaration: Import][];
  /** What it has between braces. */
  readonly named: readonly Span[];
}

type Binding = [local: string, path: Path, node: Span, isType?: boolean];

/** `undefined` if a statement, or one variable of a declaration, imports nothing. */
export function importStatementOf(node: Node): ImportStatement | undefined {
  if (node.type === 'ImportDeclaration') {
    const named = node.specifiers.filter(({ type }) => type === 'ImportSpecifier');
    return statement('import', node, node.source, node.specifiers.map(bindingOf), named);
  }
  if (node.type === 'TSImportEqualsDeclaration' && node.moduleReference.type === 'TSExternalModuleReference') {
    return statement('equals', node, node.moduleReference.expression, [[node.id.name, [], node.id]]);
  }
  return node.type === 'VariableDeclarator' ? required(node) : undefined;
}

/** Each `import()` that a file waits for as it loads: those under an `await` that is in no function. */
export function awaitedImportsIn(node: Node, isAwaited = false): StringLiteral[] {
  if (!isAwaited && 'params' in node) return [];
  if (isAwaited && node.type === 'ImportExpression') return isString(node.source) ? [node.source] : [];
  return childrenOf(node).flatMap((child) => awaitedImportsIn(child, isAwaited || node.type === 'AwaitExpression'));
}

/** The name in an import or export clause, which may be written as a string. */
export function nameOf(node: { name: string } | { value: string }): string {
  return 'name' in node ? node.name : node.value;
}

function statement(
  form: ImportStatement['form'],
  node: Node,
  { value: specifier, start: quoteAt }: StringLiteral,
  bindings: readonly Binding[],
  named: readonly Span[] = [],
): ImportStatement {
  const isType = 'importKind' in node && node.importKind === 'type';
  const names = bindings.map(([local, path, at, isOwnType = false]): [string, Import] => [
    local,
    { kind: 'import', specifier, path, isType: isType || isOwnType, span: spanOf(at) },
  ]);
  return { ...spanOf(node), form, specifier, isType, quoteAt, names, named: named.map(spanOf) };
}

function bindingOf(node: ImportDeclaration['specifiers'][number]): Binding {
  if (node.type === 'ImportSpecifier') {
    return [node.local.name, [nameOf(node.imported)], node, node.importKind === 'type'];
  }
  return [node.local.name, node.type === 'ImportDefaultSpecifier' ? ['default'] : [], node];
}

function required(node: VariableDeclarator): ImportStatement | undefined {
  const path: string[] = [];
  let value: Node | null = node.init;
  while (value?.type === 'TSAsExpression' || (value?.type === 'MemberExpression' && !value.computed)) {
    if (value.type === 'MemberExpression') path.unshift(value.property.name);
    value = value.type === 'MemberExpression' ? value.object : value.expression;
  }
  const awaited = value?.type === 'AwaitExpression' && value.argument.type === 'ImportExpression' && value.argument;
  const called = value?.type === 'CallExpression' && pathOf(value.callee)?.join() === 'require' && value.arguments[0];
  const source = awaited ? awaited.source : called;
  if (!source || !isString(source)) return undefined;

  const { id } = node;
  const form = awaited ? 'await' : 'require';
  if (id.type === 'Identifier') return statement(form, node, source, [[id.name, path, id]]);
  const bindings = membersIn(id).map(({ local, key, node }): Binding => [local, [...path, key], node]);
  const named = path.length === 0 ? bindings.map(([, , span]) => span) : [];
  return statement(form, node, source, bindings, named);
}

function isString(node: Node): node is StringLiteral {
  return node.type === 'Literal' && typeof node.value === 'string';
}
