import { Macroable } from 'keelson';
import { expect, test } from 'vitest';
import { fails } from '../support/helpers.js';

test('macros reach subclasses, not siblings, and never replace a member', () => {
  class Money extends Macroable {
    cents = 2;
    format() {}
  }
  class Euro extends Money {}
  class Text extends Macroable {}
  Money.macro('double', function () {
    return this.cents * 2;
  });
  Euro.mixin({ sign: () => '€' });
  expect([
    new Euro().double(),
    new Euro().sign(),
    Euro.hasMacro('double'),
    Money.hasMacro('sign'),
    Text.hasMacro('double'),
    Money.hasMacro('format'),
  ]).toEqual([4, '€', true, false, false, false]);
  fails(() => Money.mixin({ fine() {}, format() {} }), 'BAD_ARGUMENT', [], /already has a member format/);
  fails(() => Money.macro('__proto__', () => {}), 'BAD_ARGUMENT');
  Money.flushMacros();
  expect([new Euro().double, new Euro().fine, Euro.hasMacro('sign')]).toEqual([undefined, undefined, true]);
});
