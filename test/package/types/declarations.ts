// Nothing here states its type, so each declaration has to name what Keelson's signatures give.
import * as keelson from 'keelson';
import { Container, type Dependency, type Key, Manager, type MethodTarget, facade, injectable, injecting, named, optional, resolve } from 'keelson';
import * as fastify from 'keelson/fastify';
import * as fetch from 'keelson/fetch';
import * as hono from 'keelson/hono';
import * as http from 'keelson/http';
import * as koa from 'keelson/koa';
import * as node from 'keelson/node';
import * as testing from 'keelson/testing';

export class Db {
  query() {}
}
export const container = new Container();

export const Replica = named('db', 'replica');
export class Reports {
  static inject = [named('db', 'replica'), named(Db, 1), optional(Db, null)];
}
export const replicaOf = <K extends Key>(key: K) => named(key, 'replica');
export const stated = <T>(key: string) => resolve<T>(key);
export const resolved = <K extends Dependency>(key: K) => resolve(key);
export const made = <T>(key: Key<T>) => container.make(key);
export const maybe = <K extends Key>(key: K) => optional(key);
export const lazily = <K extends Key>(key: K) => facade(key);
export const called = <H extends object, N extends string>(target: MethodTarget<H, N>) => container.call(target);
export const listing = <L extends readonly Dependency[]>(list: L) => injectable(list);
export const listed = injecting([Db], (db) => db);
export const decorators = [keelson.singleton([Db]), keelson.inject(Db), keelson.postConstruct()] as const;
export const { driver, extend } = new Manager<Db>(container, 'db.default');

// A copy of a function has to be written out in full.
export const bound = {
  bind: container.bind,
  make: container.make,
  instance: container.instance,
  call: container.call,
  when: container.when,
  give: container.when(Db).needs(Db).give,
};
export const copies = [{ ...fastify }, { ...fetch }, { ...hono }, { ...http }, { ...koa }, { ...node }, { ...testing }] as const;
export const parameters = <F extends typeof keelson.configured>(...all: Parameters<F>) => all[1];

// A program's own types keep their meaning in an augmentation, whatever types Keelson exports.
export class Schema {
  tables = 0;
}
declare module 'keelson' {
  interface Bindings {
    schema: Schema;
  }
}
export const { tables } = container.make('schema');
