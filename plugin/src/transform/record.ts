import type { Key } from '../analysis/keys.js';
import type { Parameter, Signature, WiredClass } from '../analysis/wiring.js';
import type { ClassSyntax, MemberSyntax } from '../syntax/classes.js';

/** Raise it when the record says something that an older runtime would misread. */
const VERSION = 1;
const RECORD = 'keelson.wiring';

/** Whether a class has been through the plugin before, as compiled output has. */
export function hasRecord({ members }: ClassSyntax): boolean {
  return members.some(({ name, spelling }) => spelling === 'computed' && name.includes(RECORD));
}

/** An expression for a member's property key. */
export function propertyKey({ name, spelling }: MemberSyntax): string {
  return spelling === 'identifier' ? JSON.stringify(name) : name;
}

/**
 * The class member that tells the runtime what was read, on one line. It is a getter because a static block or field
 * would land on the replacement that a standard class decorator returns.
 */
export function recordOf({ syntax, signatures }: WiredClass, valueOf: (key: Key) => string): string {
  const list = ({ parameters }: Signature): string => `[${parameters.map((one) => entryOf(one, valueOf)).join(', ')}]`;
  const methods = (isStatic: boolean): string | false => {
    const own = signatures.filter(({ member }) => member.kind === 'method' && member.isStatic === isStatic);
    return own.length > 0 && object(own.map((method) => [`[${propertyKey(method.member)}]`, list(method)]));
  };
  const constructor = signatures.find(({ member }) => member.kind === 'constructor');
  const record = object([
    ['version', VERSION],
    ['abstract', syntax.isAbstract],
    ['parameters', constructor && list(constructor)],
    ['methods', methods(false)],
    ['statics', methods(true)],
  ]);
  return `static get [globalThis.Symbol.for("${RECORD}")]() { return ${record}; }`;
}

function entryOf({ syntax, key: answer }: Parameter, valueOf: (key: Key) => string): string {
  const key = answer?.kind === 'key' ? answer : undefined;
  return object([
    ['name', JSON.stringify(syntax.name)],
    ['type', JSON.stringify(syntax.type)],
    ['key', key && `() => ${valueOf(key)}`],
    ['abstract', key?.isAbstract],
    ['optional', syntax.isOptional],
    ['nullable', syntax.isNullable],
    ['default', syntax.hasDefault],
    ['rest', syntax.isRest],
  ]);
}

/** An object literal of the properties that have a value. */
function object(properties: [name: string, code: string | number | boolean | undefined][]): string {
  const given = properties.filter(([, code]) => code);
  return `{ ${given.map(([name, code]) => `${name}: ${code}`).join(', ')} }`;
}
