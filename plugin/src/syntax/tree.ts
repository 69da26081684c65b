import { type Node, type Span, visitorKeys } from 'oxc-parser';

/** A dotted name, such as `Db` or `orm.Pool`, as its parts. */
export type Path = readonly string[];

export function childrenOf(node: Node, isWanted?: (key: string) => boolean): Node[] {
  const children: Node[] = [];
  for (const key of visitorKeys[node.type] ?? []) {
    if (isWanted?.(key) === false) continue;
    const value = Reflect.get(node, key) as Node | (Node | null)[] | null;
    for (const child of Array.isArray(value) ? value : [value]) if (child) children.push(child);
  }
  return children;
}

export function contains(node: Node, test: (node: Node) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => contains(child, test));
}

/** A node's place, without the node, so that the tree can be collected. */
export function spanOf({ start, end }: Span): Span {
  return { start, end };
}

/** `undefined` if the expression or type name is more than a dotted name. */
export function pathOf(node: Node | null | undefined): Path | undefined {
  const join = (left: Path | undefined, right: string): Path | undefined => left && [...left, right];
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'TSQualifiedName':
      return join(pathOf(node.left), node.right.name);
    case 'MemberExpression':
      return node.computed ? undefined : join(pathOf(node.object), node.property.name);
    default:
      return undefined;
  }
}

/** The names that a binding pattern or a parameter declares. */
export function namesIn(pattern: Node | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'TSParameterProperty':
      return namesIn(pattern.parameter);
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'Property':
      return namesIn(pattern.value);
    case 'ObjectPattern':
      return pattern.properties.flatMap(namesIn);
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    default:
      return [];
  }
}

/** The plain members of an object pattern: `{ key: local }`. */
export function membersIn(pattern: Node): { key: string; local: string; node: Node }[] {
  return (pattern.type === 'ObjectPattern' ? pattern.properties : []).flatMap((node) =>
    node.type === 'Property' && !node.computed && node.key.type === 'Identifier' && node.value.type === 'Identifier'
      ? [{ key: node.key.name, local: node.value.name, node }]
      : [],
  );
}
