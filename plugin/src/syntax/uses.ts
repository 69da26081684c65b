import type { Node, Program } from 'oxc-parser';
import { type EmittedType, emittedTypesOf } from './emitted-types.js';
import type { Scope } from './scope.js';
import { type Path, childrenOf, namesIn, pathOf } from './tree.js';

/** A name that code uses as a value. */
export interface Use {
  readonly path: Path;
  readonly at: number;
}

export interface Uses {
  /** Every name that is used as a value. */
  readonly names: ReadonlySet<string>;
  /** The uses that may run as the file loads. */
  readonly early: readonly Use[];
  /** The types that `emitDecoratorMetadata` turns into uses. */
  readonly emitted: readonly (EmittedType & { readonly isEarly: boolean })[];
  /** Whether it calls its own code or its imports as it loads, as a program's first file does. */
  readonly isScript: boolean;
}

interface Context {
  readonly scope: Scope;
  readonly isEarly: boolean;
  /** In a call, which may run any function or class that it is given. */
  readonly isCalled: boolean;
  /** In a decorator or a call to Keelson, where a function is a thunk. */
  readonly isLazy: boolean;
}

const TYPE_KEYS = ['typeAnnotation', 'typeArguments', 'typeParameters', 'returnType', 'superTypeArguments'];
const NOT_CODE = new Set([...TYPE_KEYS, 'id', 'exported', 'label']);
const NO_CODE = /^(ImportDeclaration|ExportAll|TS(Interface|TypeAlias|ClassImplements|Declare|Index|Abstract|Empty))/;

/** Finds how a file uses its top-level names. `isIgnored` is asked about the position of each use. */
export function usesIn(program: Program, top: Scope, isIgnored: (at: number) => boolean): Uses {
  const names = new Set<string>();
  const early: Use[] = [];
  const emitted: Uses['emitted'][number][] = [];
  const called = new Set<string>();

  function isKeelsons(callee: Node): boolean {
    const [declaration] = top.names.get(pathOf(callee)?.[0] ?? '') ?? [];
    return declaration?.kind === 'import' && declaration.specifier === 'keelson';
  }

  function visit(node: Node, outer: Context): void {
    if (NO_CODE.test(node.type) || ('exportKind' in node && node.exportKind === 'type')) return;
    const path = node.type === 'JSXIdentifier' ? [node.name] : pathOf(node);
    if (path && outer.scope.ownerOf(path[0]!) === top && !isIgnored(node.start)) {
      names.add(path[0]!);
      if (outer.isEarly) early.push({ path, at: node.start });
      if (outer.isEarly && outer.isCalled && !outer.isLazy) called.add(path[0]!);
    }
    if (path && node.type !== 'Identifier') return;
    if (node.type === 'ExportNamedDeclaration' && node.source) return;

    const isCall = /^(Call|New|TaggedTemplate)Expression$/.test(node.type);
    const isLazy = outer.isLazy || node.type === 'Decorator' || ('callee' in node && isKeelsons(node.callee));
    const context = { ...outer, scope: outer.scope.inside(node), isCalled: outer.isCalled || isCall, isLazy };
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      const types = emittedTypesOf(node).filter(({ path }) => context.scope.ownerOf(path[0]!) === top);
      emitted.push(...types.map((type) => ({ ...type, isEarly: outer.isEarly })));
    }
    for (const child of codeIn(node)) {
      const isLater = node.type === 'ExportSpecifier' || (isDeferred(node, child) && (isLazy || !outer.isCalled));
      // A parameter's decorator runs with its class, though the rest of the parameter does not.
      visit(child, { ...context, isEarly: child.type === 'Decorator' || (outer.isEarly && !isLater) });
    }
  }

  const start = { scope: top, isEarly: true, isCalled: false, isLazy: false };
  for (const statement of program.body) visit(statement, start);
  // What the file calls as it loads runs then too, and may add to this set.
  for (const name of called) {
    for (const node of declarationsOf(program, name)) visit(node, { ...start, isCalled: true });
  }
  return { names, early, emitted, isScript: called.size > 0 };
}

/** A node's children, without its types and the names that it only declares or labels. */
function codeIn(node: Node): Node[] {
  const isLabelled = 'computed' in node && !node.computed;
  return childrenOf(node, (key) => !NOT_CODE.has(key) && !(isLabelled && (key === 'key' || key === 'property')));
}

/** Whether a child runs only when a function is called or a class is built. */
function isDeferred(node: Node, child: Node): boolean {
  const isField = node.type === 'PropertyDefinition' || node.type === 'AccessorProperty';
  return isField ? !node.static && child === node.value : 'params' in node;
}

function declarationsOf({ body }: Program, name: string): Node[] {
  return body
    .map((statement) => ('declaration' in statement && statement.declaration) || statement)
    .flatMap((node): Node[] => (node.type === 'VariableDeclaration' ? node.declarations : [node]))
    .filter((node) => 'id' in node && namesIn(node.id).includes(name));
}
