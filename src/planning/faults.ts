import { type Fault, IMPORT_CYCLE } from '../errors.js';
import { howToReachScope } from '../execution/faults.js';
import { type Class, type Key, type Name, nameOf } from '../keys.js';
import { listFrom } from '../metadata/lists.js';
import type { Signature } from '../metadata/signature.js';
import { detailsOf } from '../metadata/token.js';
import { isWrittenAsClass } from '../source/subclasses.js';

export function notBound(key: Key, why: string): Fault {
  const name = nameOf(key);
  const advice = `Bind it first: container.bind(${name}, ClassOrFactory), or container.instance(${name}, value).`;
  return { code: 'NOT_BOUND', summary: `Nothing is bound to ${name}${why}.`, advice };
}

/** `singleton` is the one that needs the key, if any. It sees only what its own scope, or one above, supplied. */
export function notSupplied(key: Key, singleton: Key | undefined): Fault {
  const name = nameOf(key);
  if (singleton !== undefined) {
    return {
      code: 'NOT_BOUND',
      summary: `The singleton ${nameOf(singleton)} needs ${name}, which the scope that keeps it did not supply. It cannot use what a scope below supplies.`,
      advice: `${howToReachScope(singleton, key)} If the value is the same for all, give it to that scope with instance().`,
    };
  }
  const advice = detailsOf(key)?.implied
    ? `A server adapter's requestScope supplies it to each request's scope. Elsewhere, call scope.instance(${name}, value) first.`
    : `Call scope.instance(${name}, value) first, on this scope or on one that it was opened from.`;
  return { code: 'NOT_BOUND', summary: `This scope did not supply ${name}.`, advice };
}

export function noConfig(path: string, why: string): Fault {
  return {
    code: 'NOT_BOUND',
    summary: `Cannot read the config value '${path}': ${why}.`,
    advice: 'Provide it, or give a fallback.',
  };
}

const PLUGIN = 'unplugin-keelson reads constructors at build time, on any toolchain.';

function parameterName(subject: string, signature: Signature, at: number | Name): string {
  if (typeof at !== 'number') return `member ${String(at)} of ${subject}`;
  const name = signature.parameters[at]?.name;
  return `parameter ${at + 1}${name ? ` (${name})` : ''} of ${subject}`;
}

function byRule(signature: Signature, at: number | Name): string {
  const name = typeof at === 'number' ? signature.parameters[at]?.name : String(at);
  return `a rule: when(…).needs(${name ? `'$${name}'` : String(at)}).give(…).`;
}

/** Why the dependency of a parameter is unknown, and what to do. */
function whyUnknown(subject: string, consumer: unknown, signature: Signature, at: number): [string, string] {
  const { author, types, wired, list, isDeclared } = signature;
  const asValue = `Give it a default, a key with @inject(Key), or ${byRule(signature, at)}`;
  const fromPackage = `If the class comes from a package, bind a factory that constructs it.`;
  if (signature.injected?.has(at) || at < (list?.length ?? 0)) {
    const isObject = listFrom(list?.[at]) !== undefined;
    return [
      'what it names is undefined, or is not a key',
      isObject
        ? 'An object is a whole list, as in @injectable({ db: Db }). To inject it as it is, use value().'
        : IMPORT_CYCLE,
    ];
  }
  if (list) {
    return ['its list has no entry for it', 'Add one to the list. If keelson-wire wrote the list, run it again.'];
  }
  if (wired) {
    const advice = `For an interface, declare a token with the type's name. For data, pass the value to make(). ${asValue}`;
    return [`its type, ${wired[at]?.type ?? 'which is not written'}, stands for no key`, advice];
  }
  if (!types && author !== consumer && isWrittenAsClass(author) && !isDeclared) {
    const fix = `Put @injectable() on ${nameOf(author)}, or a list on ${subject}; @injectable([]) passes no arguments.`;
    return [`its constructor comes from ${nameOf(author)}, which declares nothing`, `${fix}\n  ${fromPackage}`];
  }
  if (!types && !isDeclared) {
    const fix = 'Add @injectable(), or a list: @injectable([A, B]), static inject = [A, B], or injecting([A, B], fn).';
    return ['nothing declares what it needs', `${fix}\n  ${fromPackage}`];
  }
  if (!types) {
    return [
      'the compiler emitted no types',
      'esbuild, tsx and standard decorators never do: list them, @injectable([A, B]). Other compilers need ' +
        `experimentalDecorators and emitDecoratorMetadata, and Babel needs babel-plugin-transform-typescript-metadata.\n  ${PLUGIN}`,
    ];
  }
  const type = types[at];
  const why = `its type was emitted as ${nameOf(type)}`;
  if (signature.isHidden) {
    return [why, `Another decorator wraps the method and hides any default: put @injectable() below it. ${asValue}`];
  }
  if (type !== undefined && type !== Object && type !== Function) return [why, asValue];
  return [
    why,
    (type === Function
      ? 'If it is a class, drop `type` from its import, so that the class is there at run time.\n  '
      : '') +
      'An interface, a union or a type-only import leaves no type at run time. Name a key: @inject(Key).\n' +
      `  A parameter written x?: T looks required: give it a default, or @inject(optional(Key)).\n  ${IMPORT_CYCLE}\n  ${PLUGIN}`,
  ];
}

const NOT_FROM_ROUTE =
  'An action is not given route parameters by name: take the request with @inject(HttpRequest), and read them from it.';

export function noMetadata(
  subject: string,
  consumer: unknown,
  signature: Signature,
  at: number,
  isCall: boolean,
): Fault {
  const [why, advice] = whyUnknown(subject, consumer, signature, at);
  const { types, wired, list, injected } = signature;
  const isPlainData = wired !== undefined || PLAIN_DATA.includes(types?.[at]);
  const passing = isPlainData && !list && !injected?.has(at) ? 'possible' : undefined;
  return {
    code: 'NO_METADATA',
    summary: `Cannot resolve ${parameterName(subject, signature, at)}: ${why}.`,
    advice: isCall && (passing ?? !(types ?? list ?? injected)) ? `${advice}\n  ${NOT_FROM_ROUTE}` : advice,
    passing,
  };
}

const PLAIN_DATA: readonly unknown[] = [String, Number, Boolean, BigInt, Date, Array];

export function notPassed(subject: string, signature: Signature, at: number | Name): Fault {
  const summary = `Cannot resolve ${parameterName(subject, signature, at)}: it is marked passed(), and nothing passed it.`;
  const advice = `Pass it to make(), call() or an injected factory(), or give it by ${byRule(signature, at)}`;
  return { code: 'NO_METADATA', summary, advice, passing: 'expected' };
}

export const NOT_A_PARAMETER: Fault = {
  code: 'BAD_ARGUMENT',
  summary: 'passed() stands for a parameter, and has no value of its own.',
  advice: 'Use it as an entry of a list.',
};

export function noProperty(type: Class, name: string | symbol): Fault {
  return {
    code: 'NO_METADATA',
    summary: `Cannot resolve property ${String(name)} of ${nameOf(type)}: it names undefined.`,
    advice: IMPORT_CYCLE,
  };
}

export function noMember(subject: string, name: Name, asked: unknown): Fault {
  return {
    code: 'NO_METADATA',
    summary: `Cannot resolve member ${String(name)} of ${subject}: it names ${nameOf(asked)}, which is not a key.`,
    advice:
      asked === undefined
        ? 'If two files import each other, use a thunk: () => Shop.'
        : 'To inject it as it is, use value().',
  };
}
export function noKey(received: unknown): Fault {
  const advice = 'A thunk returns a key. To bind a function as a factory, use bind(key, fn); to run it, use call(fn).';
  return {
    code: received === undefined ? 'NO_METADATA' : 'BAD_ARGUMENT',
    summary: `A thunk returned ${nameOf(received)}, which is not a key.`,
    advice,
  };
}

export function badParameter(subject: string, signature: Signature, asked: string | number, by = ''): Fault {
  const names = signature.parameters.map(({ name }, at) => name ?? at).join(', ') || 'none';
  return {
    code: 'BAD_PARAMETER',
    summary: `${subject} has no parameter ${typeof asked === 'string' ? `named ${asked}` : `at position ${asked}`}${by}.`,
    advice: signature.members
      ? `The members of its list: ${Object.keys(signature.members).join(', ') || 'none'}.`
      : `Its parameters: ${names}. Minifiers rename parameters; tokens and positions, from 0, are safe from them.`,
  };
}

/** A framework that is handed the container may call `get(Class, context)`. */
export const CONTEXT_AS_PARAMETERS =
  "The second argument of get() is parameters, as for make(). If it is a framework's context, give the framework a wrapper: { get: (key) => container.make(key) }.";

export function noMethod(owner: unknown, name: string | symbol): Fault {
  return {
    code: 'BAD_ARGUMENT',
    summary: `${nameOf(owner)} has no method ${String(name)}.`,
    advice: 'Check the name, and what the key is bound to.',
  };
}
