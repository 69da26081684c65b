import { type Class, type Key, libraryNameOf, nameOf } from '../keys.js';
import { declarationOf, membersOf, parentOf, prototypeOf, staticList } from '../metadata/declarations.js';
import { emittedTypes, isBuiltIn, madeByDecorators } from '../metadata/platform.js';
import { constructorSignature, passesToParent } from '../metadata/signature.js';
import { wiringOf } from '../metadata/wiring.js';
import { classDeclarationOf, lifetimeOf, mixedInto, wrappedBy } from '../metadata/wrappers.js';
import type { Node } from '../plan/node.js';
import { sameName } from '../planning/key-names.js';
import { isNative } from '../source/functions.js';
import { hasNoMembers, lackingMethod } from '../source/hints.js';
import { readParameters } from '../source/parameters.js';
import { extendsParameter, forwardsArguments } from '../source/subclasses.js';
import type { Survey } from './survey.js';
import { type Warning, warning } from './warnings.js';

/** The warnings about classes that are constructed, where Keelson has had to guess. */
export function classWarnings({ nodes, findings, planner }: Survey): Warning[] {
  const bound = planner.registry.allKeys().filter((key) => typeof key === 'function') as Class[];
  const byName = new Map(bound.filter((type) => !libraryNameOf(type)).map((type) => [type.name, type]));
  const constructed = constructedIn(nodes);
  const bases = new Set([...bound, ...constructed.map(classOfNode)].flatMap((type) => lineOf(type).slice(1)));
  // What a binding or a rule names as its concrete was chosen by somebody.
  const chosen = new Set(
    [...findings.notes].flatMap(([edge, note]) => (note.reason === 'concrete' ? [edge.inputs[0]!.key] : [])),
  );
  const injected = new Set<Key | undefined>(
    [...findings.notes].flatMap(([edge, { reason }]) =>
      reason === 'type' || reason === 'declared' || reason === 'modifier' ? [edge.inputs[0]!.key] : [],
    ),
  );

  return constructed.flatMap((node) => {
    const type = classOfNode(node);
    const isUnbound = node.binding!.home === undefined;
    const isGuess = isUnbound && !chosen.has(type);
    const namesake = isGuess && type.name ? byName.get(type.name) : undefined;
    return [
      ...(namesake && namesake !== type
        ? warning(
            'SAME_NAME',
            type,
            `${nameOf(type)} is not bound, so it is built with no regard to any binding. ${sameName(namesake).trim()}`,
          )
        : []),
      ...(isUnbound && injected.has(type) ? ifAbstract(type, isGuess && bases.has(type)) : []),
      ...ifWrapped(type, isGuess),
      ...ifForeign(type, isGuess),
      ...(isUnbound ? ifLifetimeGuessed(type) : []),
      ...ifUnreadable(type),
    ];
  });
}

/** The nodes that construct a class. */
export function constructedIn(nodes: Iterable<Node>): Node[] {
  return [...nodes].filter(({ origin, binding }) => origin === 'constructed' && binding?.source === 'class');
}

export function classOfNode({ binding }: Node): Class {
  return binding!.target as Class;
}

/** A class and its ancestors. */
function lineOf(type: Class | undefined): Class[] {
  return type === undefined ? [] : [type, ...lineOf(parentOf(type))];
}

function isMarked(type: Class): boolean {
  return (classDeclarationOf(type) ?? staticList(type) ?? wiringOf(type)) !== undefined;
}

/** All that is left of an abstract class at run time is a class that lacks its abstract members. */
function ifAbstract(type: Class, hasSubclass: boolean): Warning[] {
  const line = lineOf(type);
  if (line.some((each) => isMarked(each) || isBuiltIn(each))) return [];
  const lacking = lackingMethod(line);
  const isEmpty = line.every(hasNoMembers);
  const why =
    (isEmpty && 'has no members, so an empty object is injected') ||
    (lacking && `calls ${lacking}(), which it does not have`) ||
    (hasSubclass && 'is built itself, though a subclass of it is in use');
  const message = `${nameOf(type)} is unbound and ${why}. If it is abstract, bind it and mark it @contract(). If it is not, mark it @injectable().`;
  return why ? warning('LOOKS_ABSTRACT', type, message) : [];
}

function ifWrapped(type: Class, isGuess: boolean): Warning[] {
  const name = nameOf(type);
  if (constructorSignature(type).isHidden) {
    const message = `${name} passes its arguments to a wrapper or mixin that hides what it needs, so it is given none. Give it a list; @injectable([]) says that it needs nothing.`;
    return warning('WRAPPED', type, message);
  }
  const parent = parentOf(type);
  if (!isGuess || !parent || isMarked(type) || lifetimeOf(type) === lifetimeOf(parent) || !forwardsArguments(type)) {
    return [];
  }
  const message = `${name} is transient, though it extends the ${lifetimeOf(parent)} ${nameOf(parent)}. If a decorator made this subclass, put @${lifetimeOf(parent)}() above that decorator. If not, mark it @injectable().`;
  return extendsParameter(type, parent) ? warning('WRAPPED', type, message) : [];
}

/** A decorator's subclass has no name, and nor has one that was written out, once a minifier has been over it. */
function ifLifetimeGuessed(type: Class): Warning[] {
  const parent = parentOf(type);
  const lifetime = lifetimeOf(type);
  const isSeen = classDeclarationOf(type) ?? (madeByDecorators.has(type) || mixedInto(type).length > 0);
  if (!parent || lifetime === 'transient' || isSeen) return [];
  const message = `A subclass of ${nameOf(parent)} has no name of its own, so it is taken to stand for its parent, and is ${lifetime} too. A minifier can make any subclass look so. Mark it @${lifetime}() if that is meant, and @injectable() if not.`;
  return warning('GUESSED', type, message);
}

/** Without source, as on Hermes, only `length` is known of a constructor. */
function ifUnreadable(type: Class): Warning[] {
  const { author, list, length, required, wired } = constructorSignature(type);
  const name = nameOf(type);
  if (author === undefined || length === 0 || isNative(type)) return [];
  if (author !== type && passesToParent(type) === undefined) {
    const message = `The source of ${name} cannot be read, so it is given what ${nameOf(author)} needs. If it has a constructor of its own, that is wrong. Give it a list, or use unplugin-keelson.`;
    return declarationOf(type)?.list ? [] : warning('GUESSED', type, message);
  }
  if (wired || length <= required || isNative(author) || readParameters(author) !== undefined) return [];
  const message = `The source of ${name} cannot be read, so parameter ${required + 1} is given its ${list ? 'entry' : 'type'} as if it had no default and were not a rest parameter. Use unplugin-keelson, or make it a plain parameter.`;
  return warning('GUESSED', type, message);
}

/** The keys under which other containers' decorators leave their metadata. */
const FOREIGN_KEYS = {
  tsyringe: ['injectionTokens'],
  InversifyJS: [
    '@inversifyjs/core/classMetadataReflectKey',
    '@inversifyjs/core/classIsInjectableFlagReflectKey',
    'inversify:paramtypes',
    'inversify:tagged',
    'inversify:tagged_props',
    'post_construct',
  ],
  NestJS: ['__injectable__', '__controller__', 'self:paramtypes', 'self:properties_metadata', 'optional:paramtypes'],
};

const NEST_LIFE_CYCLE =
  '\n  Its dependencies and lifetime may differ from those in Nest, and life-cycle methods such as onModuleInit never run: use @postConstruct() and Symbol.asyncDispose.';

/** The other container whose decorators are on a class, if any. */
export function foreignLibraryOf(type: Class): string | undefined {
  const line = [...lineOf(type), ...wrappedBy(type)];
  const has = (key: string): boolean =>
    line.some((each) => Reflect.hasOwnMetadata(key, each) || Reflect.hasOwnMetadata(key, prototypeOf(each)));
  return Object.entries(FOREIGN_KEYS).find(([, keys]) => keys.some(has))?.[0];
}

function ifForeign(type: Class, isGuess: boolean): Warning[] {
  const line = [...lineOf(type), ...wrappedBy(type)];
  const library = foreignLibraryOf(type);
  if (library !== undefined) {
    const message = `${nameOf(type)} has a decorator of ${library}, which Keelson does not read. Import its decorators from keelson.`;
    return warning('FOREIGN_DECORATOR', type, library === 'NestJS' ? message + NEST_LIFE_CYCLE : message);
  }
  // The compiler emits types only for a decorated class. tsyringe's class decorators leave no other trace.
  const isOthers = emittedTypes(type) && !line.some((each) => isMarked(each) || declarationOf(each) || membersOf(each));
  const message = `${nameOf(type)} is decorated, but not by Keelson, so it is transient. If the decorator is another container's, such as tsyringe's @singleton(), import Keelson's. If not, add @injectable().`;
  return isGuess && isOthers ? warning('FOREIGN_DECORATOR', type, message) : [];
}
