// Plays a program in which a request and its tenant pass values to each other, and tells what became of each value.
// The account names no moment of building, so it is the same however many requests came before.
import { Container, ContainerError } from 'keelson';
import { tick } from './helpers.js';
import { ends } from './settling.js';

/** A service needs only later keys. After them come a root singleton, and what the caller supplies to each scope. */
export const SERVICES = ['a', 'b', 'c', 'd'];
const KEYS = [...SERVICES, 'shared', 'supplied'];

/** Enough for a plan to be compiled under the default settings. */
const REHEARSALS = 70;

/** The same function in three spellings, of which only the first shows that it gives a promise. */
export const SPELLINGS = {
  async: (fn) => async (given) => fn(given),
  arrow: (fn) => (given) => fn(given),
  function: (fn) =>
    function (given) {
      return fn(given);
    },
};

export class BorrowingPlay {
  #root;
  /** The scopes of the request that is being served, and the last value that it was given. */
  #now;
  #closing;
  #Thing;

  constructor(
    public program,
    public condition,
    public spell = SPELLINGS.async,
  ) {
    const { compile, closedBy, isHooked, isFrozen, services } = program;
    const close = (thing) => void thing.fate.closedBy.push(this.#closing);
    this.#Thing = class {
      fate = { hooks: 0, closedBy: [] };
      constructor(
        public label,
        public held?,
      ) {
        if (closedBy === 'its method') this[Symbol.dispose] = () => close(this);
        if (isFrozen) Object.freeze(this);
      }
    };
    const root = (this.#root = new Container({ compile }));
    condition.begin(root);
    root.supplied('supplied').singleton('shared', () => new this.#Thing('shared'));
    if (closedBy === 'a hook') root.disposing(this.#Thing, close);
    if (closedBy === 'a hook that awaits dispose()') {
      const closeAll = async (thing) => (close(thing), await tick(), this.#now[this.#closing].dispose());
      root.disposing(this.#Thing, spell(closeAll));
    }
    if (isHooked) root.resolving(this.#Thing, (thing) => void thing.fate.hooks++);
    services.forEach((service, at) => root[service.verb](SERVICES[at], this.#concrete(service, at)));
  }

  async run() {
    for (let count = this.condition.isWarmed ? REHEARSALS : 0; count > 0; count--) await this.#serve(false);
    const answers = await this.#serve(true);
    await this.#dispose('root');
    const numbers = new Map();
    const describe = (thing) => {
      if (!(thing instanceof this.#Thing)) return thing;
      if (!numbers.has(thing)) numbers.set(thing, numbers.size);
      return { label: thing.label, number: numbers.get(thing), ...thing.fate, held: describe(thing.held) };
    };
    return answers.map(describe);
  }

  #concrete({ kind, hop, asks, waits }, at) {
    const [Thing, label] = [this.#Thing, SERVICES[at]];
    const need = KEYS[at + 1 + (hop % (KEYS.length - at - 1))];
    if (kind === 'forwards') return need;
    if (kind === 'class') {
      return class extends Thing {
        static inject = [need];
        constructor(held) {
          super(label, held);
        }
      };
    }
    if (kind === 'returns the last answer') return () => this.#now.answer ?? new Thing(label);
    const source = (given) => (asks === 'its container' ? given : this.#now[asks]);
    const finish = (value) => (kind === 'holds' ? new Thing(label, value) : value);
    return this.spell(async (given) => {
      if (waits) await tick();
      return finish(await source(given).makeAsync(need));
    });
  }

  async #open(parent, name) {
    const scope = parent.createScope();
    await this.condition.enter(scope);
    scope.instance('supplied', new this.#Thing(`supplied to the ${name}`));
    return scope;
  }

  /** The last thing that a request asks for may still be under way when a container is disposed. */
  async #serve(isLast) {
    const { isNested, asks, interrupted } = this.program;
    const root = this.#root;
    const tenant = await this.#open(root, 'tenant');
    const now = (this.#now = { root, tenant, request: await this.#open(isNested ? tenant : root, 'request') });
    const answers = [];
    for (const ask of asks) {
      const isInterrupted = isLast && interrupted && ask === asks.at(-1);
      const answer = now[ask.of].makeAsync(ask.key).then(
        (thing) => (now.answer = thing),
        (error) => (error instanceof ContainerError ? error.code : Promise.reject(error)),
      );
      if (isInterrupted) await this.#dispose(interrupted);
      answers.push(await ends(answer));
    }
    for (const name of ['request', 'tenant']) await this.#dispose(name);
    return answers;
  }

  async #dispose(name) {
    this.#closing = name;
    // Disposal begins at once, so that every condition meets a build at the same point.
    const disposal = this.#now[name].dispose();
    if (name === 'root') await this.condition.end();
    await ends(disposal);
  }
}
