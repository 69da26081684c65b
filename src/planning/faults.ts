import { type Fault, IMPORT_CYCLE } from '../errors.js';
import { type Class, type Key, nameOf } from '../keys.js';
import type { Signature } from '../metadata/signature.js';

/** How many letters must change, come or go to turn one name into the other. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + +(a[i] !== b[j])));
    row = next;
  }
  return row[b.length]!;
}

function suggestion(key: Key, known: readonly Key[]): string {
  const bare = (other: Key): string =>
    nameOf(other)
      .replace(/^'|^Symbol\(|['"`)]$/g, '')
      .toLowerCase()
      .slice(0, 80);
  const name = bare(key);
  const same = known.find((other) => other !== key && bare(other) === name);
  if (same !== undefined) {
    return `A different key is also named ${nameOf(same)}. Keys match by identity: declare one, and import it. `;
  }
  const most = name.length < 6 ? 1 : 2;
  const isNear = (other: string): boolean =>
    Math.abs(other.length - name.length) <= most && distance(name, other) <= most;
  const near = known.find((other) => other !== key && isNear(bare(other)));
  return near === undefined ? '' : `Did you mean ${nameOf(near)}? `;
}

export function notBound(key: Key, known: readonly Key[], why = ''): Fault {
  const name = nameOf(key);
  const advice = `Bind it first: container.bind(${name}, ClassOrFactory), or container.instance(${name}, value).`;
  return ['NOT_BOUND', `Nothing is bound to ${name}${why}.`, suggestion(key, known) + advice];
}

export function notSupplied(key: Key): Fault {
  return [
    'NOT_BOUND',
    `This scope did not supply ${nameOf(key)}.`,
    `Call scope.instance(${nameOf(key)}, value) first.`,
  ];
}

export function noConfig(path: string, why: string): Fault {
  return ['NOT_BOUND', `Cannot read the config value '${path}': ${why}.`, 'Provide it, or give a fallback.'];
}

/** Says why the dependency of a parameter is unknown. */
export function noMetadata(subject: string, consumer: unknown, signature: Signature, at: number): Fault {
  const { author, emitted, list, isDeclared } = signature;
  const name = signature.parameters[at]?.name;
  const isNamed = signature.injected?.has(at) === true || at < (list?.length ?? 0);
  const type = isNamed || list ? undefined : emitted?.[at];
  const [why, advice] = ((): [string, string] => {
    if (isNamed) return ['what it names is undefined, or is not a key', IMPORT_CYCLE];
    if (list) return ['its list has no entry for it', 'Add one to the list.'];
    if (!emitted && author !== consumer && /^class\b/.test(String(author)) && !isDeclared) {
      const fix = `Put @injectable() on ${nameOf(author)}, or a list on ${subject}; @injectable([]) passes no arguments.`;
      return [`its constructor comes from ${nameOf(author)}, which declares nothing`, fix];
    }
    if (!emitted && !isDeclared) {
      return [
        'nothing declares what it needs',
        'Add @injectable(), or a list: @injectable([A, B]), static inject = [A, B], or injecting([A, B], fn).',
      ];
    }
    if (!emitted) {
      return [
        'the compiler emitted no types',
        'esbuild, tsx and standard decorators never do: list them, @injectable([A, B]). Other compilers need ' +
          'experimentalDecorators and emitDecoratorMetadata.',
      ];
    }
    const erased = 'An interface, a union or a type-only import leaves no type at run time. Name a key: @inject(Key).';
    const value = `Give it a default, a key with @inject(Key), or a rule: when(…).needs(${name ? `'$${name}'` : at}).give(…).`;
    const isErased = type === undefined || type === Object || type === Function;
    return [`its type was emitted as ${nameOf(type)}`, isErased ? `${erased}\n  ${IMPORT_CYCLE}` : value];
  })();
  return [
    'NO_METADATA',
    `Cannot resolve parameter ${at + 1}${name ? ` (${name})` : ''} of ${subject}: ${why}.`,
    advice,
    type,
  ];
}

export function noProperty(type: Class, name: string | symbol): Fault {
  return [
    'NO_METADATA',
    `Cannot resolve property ${String(name)} of ${nameOf(type)}: it names undefined.`,
    IMPORT_CYCLE,
  ];
}

export function noKey(received: unknown): Fault {
  const advice = 'A thunk returns a key. To bind a function as a factory, use bind(key, fn); to run it, use call(fn).';
  return [
    received === undefined ? 'NO_METADATA' : 'BAD_ARGUMENT',
    `A thunk returned ${nameOf(received)}, which is not a key.`,
    advice,
  ];
}

export function badParameter(subject: string, signature: Signature, asked: string | number, by = ''): Fault {
  const names = signature.parameters.map(({ name }, at) => name ?? at).join(', ') || 'none';
  return [
    'BAD_PARAMETER',
    `${subject} has no parameter ${typeof asked === 'string' ? `named ${asked}` : `at position ${asked}`}${by}.`,
    `Its parameters: ${names}. Minifiers rename parameters; tokens and positions, from 0, are safe from them.`,
  ];
}

export function noMethod(owner: unknown, name: string | symbol): Fault {
  return [
    'BAD_ARGUMENT',
    `${nameOf(owner)} has no method ${String(name)}.`,
    'Check the name, and what the key is bound to.',
  ];
}
