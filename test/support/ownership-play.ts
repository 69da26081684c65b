// Plays the steps of a script on Keelson and on the model in owners.ts, and fails where they part.
import { Container, token } from 'keelson';
import { expect } from 'vitest';
import { Owner, PASSING, givenValue } from './owners.js';

/** A key needs only later ones. The first three may give another key's value, and the rest always give their own. */
export const PASSERS = ['a', 'b', 'c'];
export const POOLS = ['hookPool', 'methodPool'];
export const BINDABLE = [...PASSERS, 'd', 'e', ...POOLS];
export const KEYS = [...BINDABLE, 'user'];

const VERBS = { transient: 'bind', singleton: 'singleton', scoped: 'scoped' };
const TOKENS = Object.fromEntries(KEYS.map((key) => [key, token(key)]));
const ALIASES = Object.fromEntries(KEYS.map((key) => [key, token(`alias of ${key}`)]));

const named = (key, byAlias) => (byAlias ? ALIASES : TOKENS)[key];
const later = (key, hop) => KEYS[KEYS.indexOf(key) + 1 + (hop % (KEYS.length - KEYS.indexOf(key) - 1))];

/** An object has one `life` from its making to its disposal. A pooled one has another each time it is lent. */
class Thing {
  begin(label, args = []) {
    this.life = { label, args: args.map((arg) => arg.life), sightings: [] };
    return this;
  }
}

class Wrapper extends Thing {
  constructor(public inner) {
    super();
    this.life = inner.life;
  }
  [Symbol.dispose]() {
    this.inner[Symbol.dispose]?.();
  }
}

const unwrapped = (thing) => (thing instanceof Wrapper ? unwrapped(thing.inner) : thing);

export class Play {
  /** The situations that the script came to, so that a test can tell that its scripts are not idle. */
  met = new Set();
  /** What was done, in words, for the message of a failure. */
  #story = [];
  #live = [];
  #count = 0;
  #types = new Map();
  #idle = Object.fromEntries(POOLS.map((key) => [key, []]));
  #closed = [];
  /** Each life and the model's value that it stands for, both ways round. */
  #twins = new Map();
  #isAsync;
  #condition;
  #Closable;

  constructor(compile, isAsync, condition) {
    const close = (thing) => this.#close(thing);
    this.#isAsync = isAsync;
    this.#condition = condition;
    this.#Closable = class extends Thing {
      [Symbol.dispose]() {
        close(this);
      }
    };
    const real = new Container({ compile }).supplied(TOKENS.user).disposing(TOKENS.hookPool, close);
    for (const key of KEYS) real.alias(TOKENS[key], ALIASES[key]);
    condition.begin(real);
    const model = new Owner('root');
    model.bind('user', { lifetime: 'scoped', needs: [] });
    this.#live.push({ real, model });
  }

  async run(steps) {
    try {
      for (const step of steps) {
        const place = this.#live[step.at % this.#live.length];
        if (step.op === 'make' && this.#condition.isWarmed) await this.#rehearse(place, step);
        await this[step.op](place, step);
        this.#expectClosed([], 'nothing is disposed before its container is');
      }
      await this.#condition.end();
      for (const { model } of this.#live.toReversed()) if (!model.parent) await this.#disposeFrom(model);
    } catch (error) {
      error.message = `${error.message}\n\n${this.#story.join('\n')}\n`;
      throw error;
    }
  }

  bind({ real, model }, { key, hops, byAlias, isAsync, ...step }) {
    const isPool = POOLS.includes(key);
    const kind = isPool ? 'pool' : PASSERS.includes(key) || !PASSING.includes(step.kind) ? step.kind : 'class';
    const lifetime = isPool && step.lifetime === 'transient' ? 'scoped' : step.lifetime;
    const needs = (isPool ? [] : PASSING.includes(kind) ? [hops[0] ?? 0] : hops).map((hop) => later(key, hop));
    const label = `${key}#${++this.#count}`;
    const asked = needs.map((need) => named(need, byAlias));
    const waits = isAsync && this.#isAsync;
    this.#tell(model, `${VERBS[lifetime]} ${label}: ${waits ? 'async ' : ''}${kind}(${needs})`);
    real[VERBS[lifetime]](TOKENS[key], this.#concrete(kind, key, label, asked, waits));
    model.bind(key, { kind, lifetime, needs, label });
  }

  instance({ real, model }, { key }) {
    if (POOLS.includes(key)) return;
    const label = `given ${key}#${++this.#count}`;
    this.#tell(model, `instance ${label}`);
    real.instance(TOKENS[key], new this.#Closable().begin(label));
    model.bind(key, { kind: 'given', needs: [], value: givenValue(label) });
  }

  rule({ real, model }, { key, hop, byAlias }) {
    const { kind, label, needs } = model.lookup(key);
    if (kind !== 'class' || needs.length === 0) return;
    const rule = { label, need: needs[0], gives: later(key, hop) };
    this.#tell(model, `when ${label} needs ${rule.need} give ${rule.gives}`);
    real.when(this.#types.get(label)).needs(named(rule.need, byAlias)).give(TOKENS[rule.gives]);
    model.rules.push(rule);
  }

  /** A wrapper around another key's value would be a second way to close it, so those keys are never wrapped. */
  extend({ real, model }, { key, wraps, byAlias }) {
    const isWrapped = wraps && !PASSERS.includes(key);
    this.#tell(model, `extend ${key} ${isWrapped ? 'with a wrapper' : 'in place'}`);
    if (model.kept.has(model.lookup(key))) this.met.add('a late extender');
    if (model.isScope && model.lookup(key).home.kept.has(model.lookup(key))) this.met.add('a scope’s extender');
    real.extend(named(key, byAlias), (value) => (isWrapped ? new Wrapper(value) : value));
  }

  hook({ real, model }, { key, event, match, byAlias, isAsync }) {
    const hook = { name: `${event}#${++this.#count}`, key: match === 'key' ? key : undefined };
    const see = (thing, container) => {
      const { model: where } = this.#live.find((place) => place.real === container.make(Container));
      thing.life.sightings.push({ hook, thing, root: where.lineage()[0] });
    };
    const waits = isAsync && this.#isAsync;
    this.#tell(model, `${waits ? 'async ' : ''}${hook.name} for ${hook.key ?? match}`);
    const target = { key: [named(key, byAlias)], class: [Thing], everything: [] }[match];
    real[event](...target, (value, container) => {
      if (value instanceof Thing) see(value, container);
      return waits ? Promise.resolve() : undefined;
    });
    model.hooks.push(hook);
  }

  forget({ real, model }, { key, byAlias }) {
    if (model.lookup(key).kind === 'given') return;
    this.#tell(model, `forgetInstance ${key}`);
    if (model.kept.has(model.lookup(key))) this.met.add('a forgotten value');
    real.forgetInstance(named(key, byAlias));
    model.forget(key);
  }

  async scope({ real, model }) {
    const place = { real: real.createScope(), model: new Owner(`scope${++this.#count}`, model) };
    this.#tell(model, `createScope ${place.model.name}`);
    if (model.isScope) this.met.add('a nested scope');
    else if (model.parent) this.met.add('a child’s scope');
    this.#live.push(place);
    await this.#condition.enter(place.real);
    this.instance(place, { key: 'user' });
    return place;
  }

  /** A tenant, which supplies its own user as a scope does. A scope has no children, so there the root has one. */
  child(parent) {
    const { real, model } = parent.model.isScope ? this.#live[0] : parent;
    const place = { real: real.createChild(), model: model.createChild(`child${++this.#count}`) };
    this.#tell(model, `createChild ${place.model.name}`);
    if (model.parent) this.met.add('a nested child');
    this.#live.push(place);
    this.instance(place, { key: 'user' });
    return place;
  }

  /** Two tenants bind one key alike, and each serves a request for it. */
  async tenants(parent, step) {
    const places = [this.child(parent), this.child(parent)];
    for (const place of places) this.bind(place, step);
    for (const place of places) await this.request(place, step);
  }

  fork(place) {
    const { real, model } = place.model.parent ? this.#live[0] : place;
    const name = `fork${++this.#count}`;
    this.#tell(model, `fork ${name}`);
    this.#live.push({ real: real.fork(), model: model.fork(name) });
  }

  async make({ real, model }, { key, byAlias }) {
    if (!model.canMake(key)) return;
    this.#tell(model, `make ${key}`);
    const expected = model.make(key);
    const { life } = await real[this.#isAsync ? 'makeAsync' : 'make'](named(key, byAlias));
    if (expected.owner?.lineage?.()[0] === model.original && model.lineage()[0] !== model.original) {
      this.met.add('a fork that borrows');
    }
    this.#expectTwins(life, expected);
  }

  async request(parent, step) {
    const place = await this.scope(parent);
    await this.make(place, step);
    await this.#disposeOne(place);
  }

  /** Has the first key keep the value of another. Left to chance, steps would seldom line up for this. */
  async passOn(place, { key, extendsFirst, ...step }) {
    if (key === KEYS[0]) return;
    if (extendsFirst) this.extend(place, { ...step, key, wraps: true });
    this.bind(place, { ...step, key: KEYS[0], hops: [KEYS.indexOf(key) - 1] });
    await this.make(place, { ...step, key: KEYS[0] });
  }

  async passOnInFork(place, step) {
    this.fork(place);
    await this.passOn(this.#live.at(-1), step);
  }

  /** The original, from which others borrow, goes last of all. */
  async dispose({ model }) {
    if (model !== model.original) await this.#disposeFrom(model);
  }

  /** Whoever opened a scope disposes it, before its parent. A child is left to its parent. */
  async #disposeFrom(model) {
    for (const place of this.#within(model).toReversed()) {
      if (place.model.isScope || place.model === model) await this.#disposeOne(place);
    }
  }

  #within(model) {
    return this.#live.filter((place) => place.model.lineage().includes(model));
  }

  async #rehearse(place, step) {
    for (let count = 0; count < 2; count++) await this.request(place, step);
  }

  #concrete(kind, key, label, asked, waits) {
    if (kind === 'forwarding') return asked[0];
    if (kind === 'class') {
      class Type extends this.#Closable {
        static inject = asked;
        constructor(...args) {
          super();
          this.begin(label, args);
        }
      }
      this.#types.set(label, Type);
      return Type;
    }
    const finish = (args) => {
      if (PASSING.includes(kind)) return args[0];
      return (kind === 'pool' ? this.#lend(key) : new this.#Closable()).begin(label, args);
    };
    const source = (container) => (kind === 'borrowing' ? this.#live[0].real : container);
    // Where anything may be async, so may whatever a factory asks for.
    if (!waits && !(this.#isAsync && asked.length > 0)) {
      return (container) => finish(asked.map((need) => source(container).make(need)));
    }
    return async (container) => {
      if (waits) await null;
      return finish(await Promise.all(asked.map((need) => source(container).makeAsync(need))));
    };
  }

  #lend(key) {
    if (this.#idle[key].length === 0) {
      return Object.assign(key === 'hookPool' ? new Thing() : new this.#Closable(), { key });
    }
    this.met.add(`a second loan from ${key}`);
    return this.#idle[key].pop();
  }

  #close(value) {
    const thing = unwrapped(value);
    this.#closed.push(value.life);
    if (thing.key && !this.#idle[thing.key].includes(thing)) this.#idle[thing.key].push(thing);
  }

  async #disposeOne(place) {
    this.#tell(place.model, 'dispose');
    await place.real.dispose();
    const gone = this.#within(place.model);
    this.#live = this.#live.filter((each) => !gone.includes(each));
    const owners = this.#closed.map((life) => this.#twins.get(life)?.owner);
    const owned = gone.flatMap(({ model }) => model.owned);
    this.#expectClosed(owned, 'a container and its children dispose what each was the first to keep, once');
    owners.forEach((owner, at) => {
      if (owner !== place.model) this.met.add('a child that its parent disposes');
      const isLate = owners.slice(0, at).some((earlier) => earlier !== owner && owner.lineage().includes(earlier));
      if (isLate) expect.fail(`${owner.name} was disposed after its parent`);
    });
  }

  #expectClosed(values, rule) {
    const name = (value) => `${value.label} (value ${value.number})`;
    const closed = this.#closed.splice(0).map((life) => name(this.#twins.get(life) ?? life));
    if (closed.length + values.length > 0) expect(closed.sort(), rule).toEqual(values.map(name).sort());
  }

  /** The two must be alike all the way down, and shared with the same earlier results. */
  #expectTwins(life, value) {
    const twins = this.#twins;
    if (!twins.has(life) && !twins.has(value)) {
      twins.set(life, value).set(value, life);
      value.number = twins.size / 2;
    }
    const insist = (holds, complaint) => holds || expect.fail(`${life.label} ${complaint}`);
    insist(life.label === value.label, `was served in place of ${value.label}`);
    insist(twins.get(life) === value, 'is not the one that belongs to this container');

    for (const hook of value.hooks) {
      insist(
        life.sightings.some((each) => each.hook === hook),
        `is a new value, and ${hook.name} did not fire for it`,
      );
    }
    // Whether a hook also fires for a wrapper, or for what a fork borrows, is left open.
    for (const { hook, thing, root } of life.sightings) {
      const alike = life.sightings.filter((each) => each.hook === hook && each.thing === thing && each.root === root);
      insist(alike.length === 1, `was seen twice by ${hook.name}`);
    }
    value.args.forEach((arg, at) => this.#expectTwins(life.args[at], arg));
  }

  #tell(model, what) {
    this.#story.push(`${model.name}: ${what}`);
  }
}
