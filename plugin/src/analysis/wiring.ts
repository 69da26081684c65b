import type { Span } from 'oxc-parser';
import type { ClassSyntax, DecoratorSyntax, MemberSyntax, ParameterSyntax } from '../syntax/classes.js';
import type { Module } from '../syntax/module.js';
import { type Key, type NoKey, keyOf } from './keys.js';
import type { Lookup } from './lookup.js';

export interface Parameter {
  readonly syntax: ParameterSyntax;
  /** `undefined` where the type has no say: under a list or `@inject`, and for a rest parameter. */
  readonly key: Key | NoKey | undefined;
}

/** A constructor or a method whose parameters the container fills. */
export interface Signature {
  readonly title: string;
  readonly member: MemberSyntax;
  readonly parameters: readonly Parameter[];
  /** The decorator that holds its list, or could. */
  readonly marker: DecoratorSyntax | undefined;
  /** Whether the user wrote a list for it. */
  readonly hasList: boolean;
  /** Whether the user asked for it to be injected, so that a missing key deserves a warning. */
  readonly isRequested: boolean;
}

export interface WiredClass {
  readonly syntax: ClassSyntax;
  /** Those of its decorators, wherever in the class, that are Keelson's. */
  readonly decorators: ReadonlyMap<DecoratorSyntax, string>;
  /** The class decorator that holds the constructor's list, or could. */
  readonly marker: DecoratorSyntax | undefined;
  readonly signatures: readonly Signature[];
}

const MARKERS = ['injectable', 'singleton', 'scoped'];
const DECORATORS = [...MARKERS, 'contract', 'inject', 'postConstruct'];
const USES_DECORATOR = new RegExp(`@(?:[\\w$]+\\.)?(?:${DECORATORS.join('|')})\\b`);

/** Precedes a list that keelson-wire wrote. Any other list is the user's. */
export const WIRED = '/* wired */';

/** A quick test that spares most files from being parsed. A decorator may be renamed where it is imported. */
export function mayUseDecorators(text: string): boolean {
  return USES_DECORATOR.test(text) || (/['"]keelson['"]/.test(text) && /(?<!['"])@[\w$(]/.test(text));
}

export function decoratorsIn({ decorators, members }: ClassSyntax): DecoratorSyntax[] {
  const inside = members.flatMap((member) => [member, ...member.parameters]);
  return [...decorators, ...inside.flatMap((part) => part.decorators)];
}

/** The stretch of a decorator that keelson-wire wrote, from its comment to the closing parenthesis. */
export function wiredList({ text }: Module, { start, end, argument }: DecoratorSyntax): Span | undefined {
  const at = argument ? text.slice(start, argument.start).indexOf(WIRED) : -1;
  return at < 0 ? undefined : { start: start + at, end: text.lastIndexOf(')', end - 1) };
}

/** Works out the keys of the classes that have a decorator of Keelson's, or of every class in the file. */
export function wiringOf(lookup: Lookup, module: Module, includesAll: boolean): WiredClass[] {
  return module.classes.flatMap((syntax) => {
    const decorators = new Map<DecoratorSyntax, string>();
    for (const decorator of decoratorsIn(syntax)) {
      const name = decorator.callee && lookup.keelsonName({ module, scope: syntax.scope }, { path: decorator.callee });
      if (name && DECORATORS.includes(name)) decorators.set(decorator, name);
    }
    if (decorators.size === 0 && !includesAll) return [];

    const isOurs = (decorator: DecoratorSyntax): boolean => decorators.has(decorator);
    const markerAmong = (all: readonly DecoratorSyntax[]): DecoratorSyntax | undefined => {
      const markers = all.filter((decorator) => MARKERS.includes(decorators.get(decorator) ?? ''));
      return markers.find(({ argument }) => argument) ?? markers[0];
    };
    const classMarker = markerAmong(syntax.decorators);
    const hasStaticList = syntax.members.some(
      ({ isStatic, kind, name }) => isStatic && kind === 'property' && name === 'inject',
    );

    const signatures = syntax.members.flatMap((member): Signature[] => {
      const isConstructor = member.kind === 'constructor';
      const marker = isConstructor ? classMarker : markerAmong(member.decorators);
      const isMarked = marker !== undefined || member.parameters.some((parameter) => parameter.decorators.some(isOurs));
      if (!isConstructor && !(member.kind === 'method' && member.spelling !== 'private' && isMarked)) return [];

      const hasList = (!!marker?.argument && !wiredList(module, marker)) || (isConstructor && hasStaticList);
      const parameters = member.parameters.map((parameter) => {
        const isSettled = hasList || parameter.isRest || parameter.decorators.some(isOurs);
        return {
          syntax: parameter,
          key: isSettled ? undefined : keyOf(lookup, { module, scope: member.scope }, parameter),
        };
      });
      const title = (syntax.name ?? 'a class') + (isConstructor ? '' : `.${member.name}()`);
      return [{ title, member, parameters, marker, hasList, isRequested: isMarked || includesAll }];
    });
    return [{ syntax, decorators, marker: classMarker, signatures }];
  });
}
