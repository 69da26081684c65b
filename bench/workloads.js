// What is measured. A workload is a graph of services and the way that it is asked for; libraries.js wires it.
import { isTiny } from './tiny.js';

const range = (length, make) => Array.from({ length }, (_, at) => make(at));
const service = (name, lifetime, deps = [], more = {}) => ({ name, lifetime, deps, ...more });

/** A tree in which each class has up to three children, leaves first. */
function tree(size, more = () => ({})) {
  const children = (at) => [1, 2, 3].map((nth) => at * 3 + nth).filter((child) => child < size);
  return range(size, (at) =>
    service(
      `T${at}`,
      'transient',
      children(at).map((child) => `T${child}`),
      more(at),
    ),
  ).reverse();
}

function controllers(count, more = () => ({})) {
  return [
    ...range(6, (at) => service(`Shared${at}`, 'singleton')),
    ...range(12, (at) => service(`Service${at}`, 'transient', [`Shared${at % 6}`, `Shared${(at + 1) % 6}`], more(at))),
    ...range(count, (at) =>
      service(
        `Controller${at}`,
        'transient',
        [0, 4, 8].map((step) => `Service${(at + step) % 12}`),
      ),
    ),
  ];
}

function request(more = {}) {
  return [
    service('Pool', 'singleton'),
    service('Request', 'supplied'),
    service('Session', 'scoped', ['Request']),
    service('Unit', 'scoped', ['Pool'], more),
    service('Users', 'scoped', ['Unit']),
    service('Orders', 'scoped', ['Unit', 'Session']),
    service('Audit', 'scoped', ['Session', 'Pool'], more),
    service('Handler', 'transient', ['Users', 'Orders', 'Audit']),
  ];
}

const withAsyncUnit = (each) => ({ ...each, factory: ['Pool', 'Unit'].includes(each.name) && 'async' });

/** Singletons that each need three earlier ones, but for the first few. */
function layered(size, more = () => ({})) {
  const needs = (at) => (at < 3 ? [] : [...new Set([2, 3, 5].map((part) => `S${Math.floor(at / part)}`))]);
  return range(size, (at) => service(`S${at}`, 'singleton', needs(at), more(at)));
}

const overridable = [
  service('Log', 'transient'),
  service('OtherLog', 'transient'),
  service('Pool', 'singleton'),
  ...range(3, (at) => service(`Part${at}`, 'transient', ['Log', 'Pool'])),
  service('Handler', 'transient', ['Part0', 'Part1', 'Part2']),
];

const names = (prefix, count) => range(count, (at) => prefix + at);

const [MANY, FEW, HOT] = isTiny ? [30, 10, 10] : [1000, 100, 500];

/** What is timed in a warm process. `over` names a workload that Keelson runs in the same rounds, for a ratio. */
export const workloads = {
  singleton: {
    title: 'Cached singleton',
    services: range(16, (at) => service(`S${at}`, 'singleton')),
    roots: names('S', 16),
  },
  transient: {
    title: 'Transient, no dependencies',
    services: range(16, (at) => service(`T${at}`, 'transient')),
    roots: names('T', 16),
  },
  tree: { title: 'Tree of 40 classes', services: tree(40), roots: ['T0'] },
  controllers: { title: '8 controllers', services: controllers(8), roots: names('Controller', 8) },
  request: { title: 'Request scope', services: request(), roots: ['Handler'], scope: 'supply' },
  disposal: {
    title: 'Request with disposal',
    services: request({ disposable: true }),
    roots: ['Handler'],
    scope: 'supply',
    dispose: true,
  },
  async: {
    title: 'Async graph, all transient',
    services: tree(13, (at) => ({ factory: at % 3 === 1 && at > 3 && 'async' })),
    roots: ['T0'],
    async: true,
  },
  asyncRequest: {
    title: 'Async graph, a request',
    services: request().map(withAsyncUnit),
    roots: ['Handler'],
    scope: 'supply',
    async: true,
  },
  asyncDisposal: {
    title: 'Async graph, a request with disposal',
    services: request({ disposable: true }).map(withAsyncUnit),
    roots: ['Handler'],
    scope: 'supply',
    async: true,
    dispose: true,
  },
  factory: {
    title: 'Factory in the middle',
    services: tree(13, (at) => ({ factory: at === 2 })),
    roots: ['T0'],
  },
  hook: { title: 'Global hook', services: tree(13), roots: ['T0'], hook: true },
  rule: {
    title: 'Contextual rule',
    services: [
      service('Special', 'singleton'),
      ...controllers(8, (at) => (at % 2 ? { rule: { need: `Shared${at % 6}`, give: 'Special' } } : {})),
    ],
    roots: names('Controller', 8),
  },
  overrideValue: {
    title: 'Scope overriding with a value',
    services: overridable,
    roots: ['Handler'],
    scope: 'value',
  },
  overrideClass: {
    title: 'Scope overriding with a class',
    services: overridable,
    roots: ['Handler'],
    scope: 'class',
  },
  overrideFactory: {
    title: 'Scope binding a factory',
    services: overridable,
    roots: ['Handler'],
    scope: 'factory',
    over: 'overrideValue',
  },
  wide: {
    title: '10 parameters',
    services: [
      ...range(10, (at) => service(`P${at}`, at % 2 ? 'singleton' : 'transient')),
      service('Wide', 'transient', names('P', 10)),
    ],
    roots: ['Wide'],
  },
  roots: { title: `${HOT} hot roots`, services: controllers(HOT), roots: names('Controller', HOT) },
};

function startUp(title, cold, size, more = {}) {
  const services = layered(size);
  return { title: `${size.toLocaleString('en')} classes, ${title}`, services, roots: names('S', size), cold, ...more };
}

/**
 * What is timed in a fresh process. `cold` says how the classes name their dependencies. `beside` limits the
 * libraries that run it with Keelson, and `over` names a start-up of Keelson's own to compare it with.
 */
export const startUps = {
  metadata: startUp('emitted types', 'metadata', MANY),
  small: startUp('emitted types', 'metadata', FEW, { beside: ['tsyringe'] }),
  required: startUp('`require`', 'metadata', MANY, { isRequired: true, beside: ['tsyringe'] }),
  lists: startUp('lists', 'lists', MANY),
  wired: startUp('the plugin', 'plugin', MANY, { over: 'metadata', beside: [] }),
  hooked: startUp('a property and a hook', 'metadata', MANY, {
    over: 'metadata',
    beside: [],
    services: layered(MANY, (at) => ({ property: at === 5 && 'S0', isHooked: at === 6 })),
  }),
};

/** Whether a service is the request itself in this workload. */
export function isRequest({ scope }, { name, lifetime }) {
  return lifetime === 'supplied' || (name === 'Log' && (scope === 'value' || scope === 'factory'));
}

/** The services that are really injected, once a service's rule has had its say. */
export function injectedInto({ deps, rule }) {
  return deps.map((dep) => (dep === rule?.need ? rule.give : dep));
}
