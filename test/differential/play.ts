/**
 * Plays a program, and gives its trace: one line for each thing that a user could see.
 *
 * A trace must not show how many microtasks an operation takes. So a program goes on only when all that can run has run,
 * a function that awaited Keelson then stops at a gate, and the promises that settle in one turn are listed unordered.
 */
import { setImmediate } from 'node:timers/promises';
import { types } from 'node:util';

const AsyncFunction = (async () => {}).constructor;

/** Ends a program whose functions keep calling each other. */
const MOST_STEPS = 200;

export async function play(load, program) {
  const trace = [];
  const settled = [];
  const containers = [];
  /** The functions that `lazy` and `factory` injected. */
  const injected = [];
  const gates = [];
  const counts = {};
  const next = (kind) => (counts[kind] = (counts[kind] ?? 0) + 1);
  const label = (object, kind) => Object.assign(object, { label: `${kind}${next(kind)}` });

  const { keelson, unload } = load({
    error: (...args) => settled.push(`logged ${show(args.filter((arg) => typeof arg !== 'string'))}`),
    // A release may gain warnings.
    warn() {},
  });

  /** Objects are shown by a label that no other has, so equal lines mean the same identities. */
  function show(value) {
    if (Object(value) !== value) return String(value);
    if (Array.isArray(value)) return `[${value.map(show).join(', ')}]`;
    if (value instanceof keelson.ContainerError) {
      return `${value.code} at [${value.path.map((key) => key.name ?? key)}]`;
    }
    if (value instanceof AggregateError) return `AggregateError ${show(value.errors)}`;
    if (!value.label && value instanceof keelson.Container) label(value, 'unseen');
    if (!value.label && typeof value === 'function') injected.push(label(value, 'function'));
    if (value.label) return types.isProxy(value) ? `proxy of ${value.label}` : value.label;
    return value.name ?? `{${show(Object.entries(value))}}`;
  }

  const note = (what, ...values) => void trace.push(`${what} ${values.map(show).join(', ')}`);

  /** Does one thing with a container, and notes what comes of it. */
  function step(container, action) {
    if (next('step') > MOST_STEPS) fail();
    return observe(container, action);
  }

  function observe(container, action) {
    const name = `#${next('#')}`;
    trace.push(
      `${name} on ${container.label}: ${String(action)
        .replace(/.*?=> ?/, '')
        .slice(0, 70)}`,
    );
    try {
      const result = action(container);
      if (!types.isPromise(result)) note(`${name} gave`, result);
      else {
        const noting = (how) => (outcome) => settled.push(`${name} ${how} ${show(outcome)}`);
        result.then(noting('resolved'), noting('rejected'));
      }
      return result;
    } catch (error) {
      note(`${name} threw`, error);
      throw error;
    }
  }

  function attempt(container, action) {
    try {
      step(container, action);
    } catch {
      // It is in the trace.
    }
  }

  function fail() {
    throw label(new Error(), 'failure');
  }

  /** Waits for `work`, if there is any, and then until the program opens this gate. */
  async function gate(work) {
    const own = { open: undefined };
    gates.push(own);
    await Promise.allSettled([work]);
    await new Promise((open) => (own.open = open));
    return work;
  }

  const reached = () => gates.filter(({ open }) => open);
  const pick = (list, index) => list[index % list.length];

  function open(index) {
    const chosen = pick(reached(), index);
    if (chosen) gates.splice(gates.indexOf(chosen), 1)[0].open();
  }

  async function turn() {
    await setImmediate();
    trace.push(...settled.splice(0).sort(), '--');
  }

  /** Opens gates, one in each turn, until none is left. */
  async function finish() {
    for (await turn(); reached().length > 0; await turn()) open(0);
  }

  /** A container's label says how it came from the root, as in `root1.createChild1.job2`. */
  function adopt(container, kind) {
    containers.push(label(container, kind));
    return container;
  }

  class Base {
    static label = 'Base';
    constructor(...args) {
      note('new', label(this, new.target.label.toLowerCase()), ...args);
      new.target.onNew?.(containers[0].current());
    }
  }
  const type = (name) =>
    Object.defineProperties(class extends Base {}, { name: { value: name }, label: { value: name } });

  const words = {
    ...keelson,
    ...{ Base, A: type('A'), B: type('B'), C: type('C'), D: type('D'), X: keelson.token('X'), Y: keelson.token('Y') },
    ...{ note, step, attempt, fail, gate, open, turn, finish },
    start: (options) => adopt(new keelson.Container(options), 'root'),
    at: (index) => pick(containers, index),
    below(container, method) {
      note(method, container.label);
      return adopt(container[method](), `${container.label}.${method}`);
    },
    job(container, work) {
      note('runInScope', container.label);
      return keelson.runInScope(container, (scope) => work(adopt(scope, `${container.label}.job`)));
    },
    later(container, work) {
      const promise = gate().then(() => work(container));
      // `waitUntil` may refuse it.
      promise.catch(() => {});
      return promise;
    },
    method: (callback) =>
      function () {
        return callback(this, containers[0].current());
      },
    setUp: ({ prototype }, value) =>
      keelson.postConstruct()(Object.assign(prototype, { setUp: value }), 'setUp', { value }),
    wrapper: (original) =>
      words.object({
        [Symbol.dispose]() {
          note('dispose wrapper', this);
          return (original?.[Symbol.asyncDispose] ?? original?.[Symbol.dispose])?.call(original);
        },
      }),
    callInjected: (index) => pick(injected, index)?.(),
    openAll: () => reached().forEach(() => open(0)),
    failEveryOtherTime: () => next('try') % 2 === 1 && fail(),
    object: (members) => label({ ...members }, 'object'),
    pooled: label({ [Symbol.dispose]: () => note('dispose pooled') }, 'pooled'),
  };

  try {
    await new AsyncFunction(...Object.keys(words), program)(...Object.values(words));
    await finish();
    for (const container of containers.toReversed()) {
      observe(container, (c) => c.dispose());
      await finish();
    }
    return trace;
  } finally {
    unload();
  }
}
