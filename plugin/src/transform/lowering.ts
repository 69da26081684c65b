import type MagicString from 'magic-string';
import { type WiredClass, decoratorsIn } from '../analysis/wiring.js';
import type { DecoratorSyntax, MemberSyntax } from '../syntax/classes.js';
import { lineBreaksIn } from './lines.js';
import { propertyKey } from './record.js';

/** It is all or nothing. A class with anyone else's decorator needs a compiler anyway, and that keeps their order. */
export function canLower({ syntax, decorators }: WiredClass): boolean {
  return decoratorsIn(syntax).every((decorator) => decorators.has(decorator) && !decorator.usesContext);
}

/**
 * Turns a class's decorators into plain calls, so that it runs where decorators do not. With none left, a compiler also
 * emits no types for it, which would break an import cycle.
 */
export function lowerDecorators(code: MagicString, { syntax }: WiredClass): void {
  /** Each call goes next to where its decorator was, so the lines of the code around it stay where they are. */
  function lower(own: readonly DecoratorSyntax[], at: number, statement: (decorator: string) => string): void {
    for (const { start, end, usesClass } of own.toReversed()) {
      const call = statement(code.slice(start + 1, end));
      code.overwrite(start, end, ' ');
      if (usesClass) {
        // It may read a static field of the class, so it runs after them all.
        code.appendLeft(at, `; static #__keelson_${start} = () => { ${call}; }; `);
        code.appendRight(syntax.body.end - 1, `; static { this.#__keelson_${start}(); } `);
      } else code.appendLeft(at, `; static { ${call}; } `);
    }
  }

  lower(syntax.decorators, syntax.body.start + 1, (decorator) => `${decorator}(this)`);
  for (const member of syntax.members) {
    const [owner, name] = targetOf(member);
    member.parameters.forEach((parameter, position) => {
      lower(parameter.decorators, member.start, (decorator) => `${decorator}(${owner}, ${name}, ${position})`);
    });
    lower(member.decorators, member.start, (decorator) => applyToMember(decorator, member));
    if (member.kind === 'accessor' && member.decorators.length > 0) lowerAccessor(code, member);
  }
}

function targetOf(member: MemberSyntax): [owner: string, name: string] {
  if (member.kind === 'constructor') return ['this', 'undefined'];
  return [member.isStatic ? 'this' : 'this.prototype', propertyKey(member)];
}

function applyToMember(decorator: string, member: MemberSyntax): string {
  const [owner, name] = targetOf(member);
  const call = (key: string): string =>
    `${decorator}(${owner}, ${key}${member.kind === 'method' ? `, { value: ${owner}[${key}] }` : ''})`;
  if (member.spelling !== 'private') return call(name);

  // The legacy convention cannot name a private member, so a member that is named by a symbol stands in for it.
  const forward =
    member.kind === 'method' ? `value() { return this.${name}(...arguments); }` : `set(to) { this.${name} = to; }`;
  return (
    `const __keelson = globalThis.Symbol("${name}"); ` +
    `globalThis.Object.defineProperty(${owner}, __keelson, { ${forward} }); ${call('__keelson')}`
  );
}

/** The `accessor` keyword came with decorators, and a runtime that lacks them lacks it. */
function lowerAccessor(
  code: MagicString,
  { name, nameEnd, spelling, isStatic, decorators, start }: MemberSyntax,
): void {
  if (isStatic || spelling === 'computed') return;
  const field = `#__keelson_${start}`;
  const from = decorators.at(-1)!.end;
  const lineBreaks = lineBreaksIn(code, from, nameEnd);
  const accessors = `get ${name}() { return this.${field}; } set ${name}(to) { this.${field} = to; }`;
  code.update(from, nameEnd, `${lineBreaks} ${accessors} ${field}`);
}
