// A class that comes from a NestJS program may keep Nest's decorators, which Keelson does not read.
import { Controller, Inject, Injectable } from '@nestjs/common';
import { Container, inject, injectable, validate } from 'keelson';
import ts from 'typescript';
import { expect, test } from 'vitest';

class Logger {}
const imports = { Controller, Inject, Injectable, inject, injectable, Logger };
const container = new Container().bind(Logger).bind('audit', Logger);

/** Gives the class `Orders`, compiled with the options of a NestJS project. */
function compile(source) {
  const code = ts.transpile(`declare class Logger {} ${source}`, {
    target: ts.ScriptTarget.ES2022,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  });
  return new Function(...Object.keys(imports), `${code}; return Orders;`)(...Object.values(imports));
}

test.each([
  ['@Inject on a parameter', `@injectable() class Orders { constructor(@Inject('audit') logger: Logger) {} }`],
  ['@Inject on a property', `@injectable() class Orders { @Inject('audit') logger: Logger; }`],
  ['@Injectable()', '@Injectable() class Orders { constructor(logger: Logger) {} }'],
  ['@Controller()', `@Controller('orders') class Orders { constructor(logger: Logger) {} }`],
])('validate warns of NestJS’s %s, and speaks of onModuleInit', (_, source) => {
  const Orders = compile(source);
  expect(validate(container, [Orders])).toMatchObject({
    ok: true,
    warnings: [{ code: 'FOREIGN_DECORATOR', path: [Orders], message: expect.stringMatching(/NestJS.*onModuleInit/s) }],
  });
});

test('a class that has only Keelson’s decorators gets no warning while NestJS is loaded', () => {
  const Orders = compile(`@injectable() class Orders { constructor(@inject('audit') logger: Logger) {} }`);
  expect(validate(container, [Orders])).toMatchObject({ ok: true, warnings: [] });
});
