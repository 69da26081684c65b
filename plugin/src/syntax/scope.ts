import type { Class, Node, TSGlobalDeclaration, TSModuleDeclaration, TSType, VariableDeclarator } from 'oxc-parser';
import { soleChoiceOf } from './choices.js';
import { type Import, importStatementOf } from './imports.js';
import { type Path, contains, membersIn, namesIn, pathOf } from './tree.js';

/** A use of a name. With `from`, it is written `import('from').Name`. */
export interface Reference {
  readonly path: Path;
  readonly from?: string;
}

export interface ClassDeclaration {
  readonly kind: 'class';
  /** Where the declaration ends. Code before there runs before the class exists. */
  readonly end: number;
  /** It is abstract, or its constructor is private or protected. */
  readonly isAbstract: boolean;
  readonly parent: Path | undefined;
  readonly decorators: readonly Path[];
}

export interface Variable {
  readonly kind: 'variable';
  readonly end: number;
  /** The `T` of `const x: T`, and the `f` of `const x = f()`. Either may show that it is a token. */
  readonly origins: readonly Reference[];
  /** The `y` of `const x = y`. */
  readonly copies: Path | undefined;
  /** The `T` of `const x = f<T>()`. */
  readonly typeArgument?: Reference | undefined;
  /** Whether its type is written out with a `new`, which is how a platform's types declare a global class. */
  readonly isConstructor?: boolean;
}

export interface TypeDeclaration {
  readonly kind: 'type';
  /** The one name in an alias, `null` and `undefined` aside. */
  readonly equals?: Reference | undefined;
  /** Which of its type parameters that name is, as in `type Maybe<T> = T | null`. */
  readonly wraps?: number | undefined;
  /** Whether it is an interface that has required methods and nothing else. */
  readonly isService?: boolean;
}

export type Declaration =
  | ClassDeclaration
  | Variable
  | Import
  | { readonly kind: 'alias'; readonly path: Path }
  | TypeDeclaration
  | { readonly kind: 'namespace'; readonly scope: Scope }
  | { readonly kind: 'other' };

/** The names that a file, a block, a function or a class declares. Types and values share it, as tokens rely on. */
export class Scope {
  readonly names = new Map<string, Declaration[]>();
  /** For a block of a namespace: its name, and the names that it shares with the namespace's other blocks. */
  namespace: { readonly name: string; readonly exported: ReadonlySet<string> } | undefined;

  constructor(
    readonly parent: Scope | undefined,
    /** In a `.d.ts` file, `declare class` describes a value that exists. Elsewhere it makes none. */
    readonly isAmbient: boolean = parent?.isAmbient ?? false,
  ) {}

  /** The nearest scope that declares a name. */
  ownerOf(name: string): Scope | undefined {
    return this.names.has(name) || (this.namespace && this.holdersOf(name).length > 0)
      ? this
      : this.parent?.ownerOf(name);
  }

  /** This scope if it declares a name, and each block of the same namespace that exports it. */
  holdersOf(name: string): Scope[] {
    const own = this.names.has(name) ? [this] : [];
    if (!this.namespace || (own.length > 0 && !this.namespace.exported.has(name))) return own;
    const title = this.namespace.name;
    const blocks = this.parent!.holdersOf(title)
      .flatMap(({ names }) => names.get(title)!)
      .flatMap((one) => (one.kind === 'namespace' && one.scope.namespace!.exported.has(name) ? [one.scope] : []));
    return [...own, ...blocks];
  }

  add(name: string, declaration: Declaration = { kind: 'other' }): void {
    this.names.set(name, [...(this.names.get(name) ?? []), declaration]);
  }

  /** Adds what a statement declares, and gives the names. */
  declare(node: Node | null): string[] {
    const declared = declarationsIn(node, this);
    for (const [name, declaration] of declared) this.add(name, declaration);
    return declared.map(([name]) => name);
  }

  /** The scope that holds within a node, which for most nodes is this one. */
  inside(node: Node): Scope {
    if (node.type === 'TSModuleDeclaration') return blocksOf(node, this).at(-1) ?? this;
    const scope = new Scope(this);
    if ('typeParameters' in node) for (const { name } of node.typeParameters?.params ?? []) scope.add(name.name);
    if ('params' in node) for (const name of (node.params as Node[]).flatMap(namesIn)) scope.add(name);
    if (node.type === 'CatchClause') for (const name of namesIn(node.param)) scope.add(name);
    if (node.type === 'ClassExpression' && node.id) scope.add(node.id.name, classDeclaration(node));
    for (const statement of statementsOf(node)) scope.declare(statement);
    return scope.names.size > 0 ? scope : this;
  }
}

function statementsOf(node: Node): (Node | null)[] {
  switch (node.type) {
    case 'BlockStatement':
    case 'StaticBlock':
      return node.body;
    case 'SwitchStatement':
      return node.cases.flatMap(({ consequent }) => consequent);
    case 'ForStatement':
      return [node.init];
    case 'ForOfStatement':
    case 'ForInStatement':
      return [node.left];
    default:
      return [];
  }
}

/** The scopes of `namespace A.B { … }`, from the outermost. */
function blocksOf(node: TSModuleDeclaration | TSGlobalDeclaration, outer: Scope): Scope[] {
  const path = (node.kind !== 'global' && node.body && pathOf(node.id)) || [];
  const blocks: Scope[] = [];
  for (const [at, name] of path.entries()) {
    const scope = new Scope(blocks.at(-1) ?? outer);
    const exported = new Set(path.slice(at + 1, at + 2));
    scope.namespace = { name, exported };
    blocks.at(-1)?.add(name, { kind: 'namespace', scope });
    blocks.push(scope);
    for (const statement of at === path.length - 1 ? node.body!.body : []) {
      const names = scope.declare(statement);
      if (scope.isAmbient || statement.type === 'ExportNamedDeclaration') for (const one of names) exported.add(one);
    }
  }
  return blocks;
}

type Declared = [name: string, declaration?: Declaration];

function declarationsIn(node: Node | null, scope: Scope): Declared[] {
  switch (node?.type) {
    case 'ExportNamedDeclaration':
      return declarationsIn(node.declaration, scope);
    case 'ImportDeclaration':
      return importStatementOf(node)!.names;
    case 'ClassDeclaration':
      return [[node.id?.name ?? 'default', node.declare && !scope.isAmbient ? undefined : classDeclaration(node)]];
    case 'VariableDeclaration':
      return node.declarations.flatMap((declarator): Declared[] => {
        const { id } = declarator;
        const required = importStatementOf(declarator)?.names;
        if (!required && id.type === 'Identifier' && (scope.isAmbient || !node.declare)) {
          return [[id.name, variable(declarator)]];
        }
        const known = required ?? copiesIn(declarator);
        return namesIn(id).map((name) => known.find(([local]) => local === name) ?? [name]);
      });
    case 'TSImportEqualsDeclaration':
      return importStatementOf(node)?.names ?? [[node.id.name, { kind: 'alias', path: pathOf(node.moduleReference)! }]];
    case 'TSModuleDeclaration': {
      const [block] = blocksOf(node, scope);
      const exists = scope.isAmbient || !node.declare;
      return block ? [[block.namespace!.name, exists ? { kind: 'namespace', scope: block } : undefined]] : [];
    }
    case 'FunctionDeclaration':
    case 'TSDeclareFunction':
    case 'TSEnumDeclaration':
      return [[node.id?.name ?? 'default']];
    case 'TSInterfaceDeclaration': {
      const members = node.body.body;
      const isService =
        members.length > 0 &&
        members.every((one) => one.type === 'TSMethodSignature' && one.kind === 'method' && !one.optional);
      return [[node.id.name, { kind: 'type', isService }]];
    }
    case 'TSTypeAliasDeclaration': {
      const only = soleChoiceOf(node.typeAnnotation);
      const equals = only && referenceIn(only);
      const wraps = node.typeParameters?.params.findIndex(({ name }) => name.name === equals?.path.join()) ?? -1;
      return [[node.id.name, wraps < 0 ? { kind: 'type', equals } : { kind: 'type', wraps }]];
    }
    default:
      return [];
  }
}

export function classDeclaration(node: Class): ClassDeclaration {
  const isHidden = node.body.body.some(
    (member) =>
      member.type === 'MethodDefinition' &&
      member.kind === 'constructor' &&
      (member.accessibility ?? 'public') !== 'public',
  );
  return {
    kind: 'class',
    end: node.end,
    isAbstract: node.abstract === true || isHidden,
    parent: pathOf(node.superClass),
    decorators: node.decorators.map(({ expression }) => pathOf(calleeOf(expression)) ?? []),
  };
}

/** The `f` of `f()`, or else the expression itself. */
export function calleeOf(node: Node): Node {
  return node.type === 'CallExpression' ? node.callee : node;
}

const CONSTRUCTORS = ['TSConstructSignatureDeclaration', 'TSConstructorType'];

function variable({ id, init, end }: VariableDeclarator): Declaration {
  let value: Node | null = init;
  while (value?.type === 'TSAsExpression' || value?.type === 'TSSatisfiesExpression') value = value.expression;
  if (value?.type === 'ClassExpression') return classDeclaration(value);
  const annotation = id.typeAnnotation as { typeAnnotation: TSType } | null;
  const called = value?.type === 'CallExpression' ? pathOf(value.callee) : undefined;
  const origins = [annotation && referenceIn(annotation.typeAnnotation), called && { path: called }];
  const argument = value?.type === 'CallExpression' ? value.typeArguments?.params[0] : undefined;
  return {
    kind: 'variable',
    isConstructor: !!annotation && contains(annotation.typeAnnotation, ({ type }) => CONSTRUCTORS.includes(type)),
    end,
    origins: origins.filter((origin) => !!origin),
    copies: pathOf(value),
    typeArgument: argument && referenceIn(argument),
  };
}

/** `const { a: b } = c` is `const b = c.a`. */
function copiesIn({ id, init, end }: VariableDeclarator): Declared[] {
  const source = pathOf(init);
  if (!source) return [];
  return membersIn(id).map(({ local, key }) => [
    local,
    { kind: 'variable', end, origins: [], copies: [...source, key] },
  ]);
}

/** The name that a type refers to, whatever its type arguments. */
export function referenceIn(type: TSType): Reference | undefined {
  if (type.type === 'TSImportType') return { from: type.source.value, path: pathOf(type.qualifier) ?? [] };
  const path = type.type === 'TSTypeReference' ? pathOf(type.typeName) : undefined;
  return path && { path };
}
