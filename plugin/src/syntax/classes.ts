import type { Class, ClassElement, Decorator, Node, ParamPattern, Program, Span, TSType } from 'oxc-parser';
import { choicesOf, soleChoiceOf } from './choices.js';
import { type Reference, type Scope, calleeOf, classDeclaration, referenceIn } from './scope.js';
import { type Path, childrenOf, contains, pathOf, spanOf } from './tree.js';

export interface DecoratorSyntax extends Span {
  readonly callee: Path | undefined;
  /** Its first argument. */
  readonly argument: Span | undefined;
  /** Whether it has parentheses. */
  readonly isCalled: boolean;
  /** Whether it names the class that it is on, and so may need that class's static fields. */
  readonly usesClass: boolean;
  /** Whether it cannot be moved into the class: it uses `this`, `await` or the like, or holds a class of its own. */
  readonly usesContext: boolean;
}

export interface ParameterSyntax {
  readonly start: number;
  readonly name: string | undefined;
  /** The annotation, as written. */
  readonly type: string | undefined;
  /** The one name in the annotation, `null` and `undefined` aside. */
  readonly reference: Reference | undefined;
  /** The name in each of that name's type arguments. */
  readonly typeArguments: readonly (Reference | undefined)[];
  readonly isOptional: boolean;
  readonly isNullable: boolean;
  readonly hasDefault: boolean;
  readonly isRest: boolean;
  readonly decorators: readonly DecoratorSyntax[];
}

export interface MemberSyntax {
  /** An `accessor` is a field with that keyword. Getters and setters count as properties. */
  readonly kind: 'constructor' | 'method' | 'accessor' | 'property';
  /** Before any overloads, since nothing may come between those and the method. */
  readonly start: number;
  /** As written, without the brackets of a computed name. */
  readonly name: string;
  readonly nameEnd: number;
  readonly spelling: 'identifier' | 'private' | 'literal' | 'computed';
  readonly isStatic: boolean;
  readonly isOverloaded: boolean;
  readonly decorators: readonly DecoratorSyntax[];
  readonly parameters: readonly ParameterSyntax[];
  /** The scope of its parameters' types. */
  readonly scope: Scope;
}

export interface ClassSyntax {
  readonly name: string | undefined;
  readonly body: Span;
  readonly isAbstract: boolean;
  readonly hasParent: boolean;
  readonly decorators: readonly DecoratorSyntax[];
  readonly members: readonly MemberSyntax[];
  /** The scope that the class is declared in. */
  readonly scope: Scope;
}

/** Every class of a file, however deeply nested. */
export function classesIn(program: Program, text: string, top: Scope): ClassSyntax[] {
  const classes: ClassSyntax[] = [];
  // Most of a tree is function bodies with no class in them, which this saves walking.
  const keywords = [...text.matchAll(/\bclass\b/g)].map(({ index }) => index);

  function visit(node: Node, outer: Scope): void {
    if (!keywords.some((at) => node.start <= at && at < node.end) || ('declare' in node && node.declare)) return;
    const scope = outer.inside(node);
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      classes.push(new ClassReader(text, node).read(outer, scope));
    }
    for (const child of childrenOf(node)) visit(child, scope);
  }
  visit(program, top);
  return classes;
}

const CONTEXT = new Set(['ThisExpression', 'AwaitExpression', 'YieldExpression', 'Super', 'ClassExpression']);

class ClassReader {
  constructor(
    private readonly text: string,
    private readonly node: Class,
  ) {}

  read(outer: Scope, inner: Scope): ClassSyntax {
    const { id, body, superClass, decorators } = this.node;
    return {
      name: id?.name,
      body: spanOf(body),
      isAbstract: classDeclaration(this.node).isAbstract,
      hasParent: superClass !== null,
      decorators: this.decorators(decorators),
      members: body.body.flatMap((member) => this.member(member, inner) ?? []),
      scope: outer,
    };
  }

  private member(node: ClassElement, scope: Scope): MemberSyntax | undefined {
    if (node.type === 'StaticBlock' || node.type === 'TSIndexSignature') return undefined;
    const method = 'kind' in node ? node : undefined;
    // An overload or an abstract method.
    if (method && !method.value.body) return undefined;
    const field = node.type === 'AccessorProperty' ? 'accessor' : 'property';
    const plain = node.key.type === 'Identifier' ? 'identifier' : 'literal';
    const typeParameters = method?.value.typeParameters;
    return {
      kind: method?.kind === 'constructor' || method?.kind === 'method' ? method.kind : field,
      start: this.firstOverloadOf(node).start,
      name: this.source(node.key),
      nameEnd: node.key.end,
      spelling: node.computed ? 'computed' : node.key.type === 'PrivateIdentifier' ? 'private' : plain,
      isStatic: node.static,
      isOverloaded: this.firstOverloadOf(node) !== node,
      decorators: this.decorators(node.decorators),
      parameters: (method?.value.params ?? []).map((one) => this.parameter(one)).filter(({ name }) => name !== 'this'),
      scope: typeParameters ? scope.inside({ ...method.value, params: [] }) : scope,
    };
  }

  private firstOverloadOf(member: ClassElement): ClassElement {
    const members = this.node.body.body;
    const previous = members[members.indexOf(member) - 1];
    return previous?.type === 'MethodDefinition' && !previous.value.body ? this.firstOverloadOf(previous) : member;
  }

  private parameter(node: ParamPattern): ParameterSyntax {
    const whole = node.type === 'TSParameterProperty' ? node.parameter : node;
    const target = whole.type === 'AssignmentPattern' ? whole.left : whole;
    const binding = target.type === 'RestElement' ? target.argument : target;
    const type = (target.typeAnnotation as { typeAnnotation: TSType } | null | undefined)?.typeAnnotation;
    const choices = type ? choicesOf(type) : [];
    const only = type && soleChoiceOf(type);
    const typeArguments = (only && 'typeArguments' in only && only.typeArguments?.params) || [];
    const isOptional = !!target.optional || choices.some(({ type }) => type === 'TSUndefinedKeyword');
    return {
      start: binding.start,
      name: binding.type === 'Identifier' ? binding.name : undefined,
      type: type && this.source(type).replace(/\s*\n\s*/g, ' '),
      reference: only && referenceIn(only),
      typeArguments: typeArguments.map(referenceIn),
      isOptional,
      isNullable: !isOptional && choices.some(({ type }) => type === 'TSNullKeyword'),
      hasDefault: whole.type === 'AssignmentPattern',
      isRest: whole.type === 'RestElement',
      decorators: this.decorators(node.decorators ?? []),
    };
  }

  private decorators(nodes: readonly Decorator[]): DecoratorSyntax[] {
    return nodes.map(({ start, end, expression }) => {
      const argument = expression.type === 'CallExpression' ? expression.arguments[0] : undefined;
      return {
        start,
        end,
        callee: pathOf(calleeOf(expression)),
        argument: argument && spanOf(argument),
        isCalled: expression.type === 'CallExpression',
        usesClass: contains(expression, (node) => node.type === 'Identifier' && node.name === this.node.id?.name),
        usesContext: contains(expression, (node) => CONTEXT.has(node.type)),
      };
    });
  }

  private source({ start, end }: Span): string {
    return this.text.slice(start, end);
  }
}
