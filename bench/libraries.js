// How each library wires a workload, as source text, so that every class and factory has code of its own.
//
// `imports` has the names that it takes from each module.
// `declare` is what a program does once for its classes, and `wire` what it does for each container, named `root`.
// `key` names a service, and `get` resolves a key. `scope` opens `scope`, given `request`.
import { injectedInto, isRequest } from './workloads.js';

const lines = (items, line) => items.map(line).join('\n');
const built = ({ services }) => services.filter(({ lifetime }) => lifetime !== 'supplied');
const quoted = (name) => `'${name}'`;
const withMetadata = ({ name, deps }, decorator) =>
  `Reflect.decorate([${decorator}, Reflect.metadata('design:paramtypes', [${deps}])], ${name});`;

const decorated = (workload) =>
  lines(built(workload), (service) => withMetadata({ ...service, deps: injectedInto(service) }, 'injectable()'));

function classOf(service, isTyped) {
  const deps = injectedInto(service).map((dep) => `$${dep}`);
  const disposers = service.disposable ? '[Symbol.dispose]() { this.closed++; } dispose() { this.closed++; }' : '';
  const fields =
    deps.map((dep, at) => `this.d${at} = ${dep};`).join(' ') + (service.disposable ? 'this.closed = 0;' : '');
  const parameters = isTyped ? injectedInto(service).map((dep) => `$${dep}: ${dep}`) : deps;
  return `class ${service.name} { constructor(${parameters}) { ${fields} } ${disposers} }`;
}

/** A workload's classes, which are the same for every library. */
export function classesOf({ services }, { isTyped = false } = {}) {
  return lines(services, (service) => classOf(service, isTyped));
}

/** Whether a service is async, or needs one that is. */
function isAsync(workload, name) {
  const { factory, deps } = workload.services.find((each) => each.name === name);
  return factory === 'async' || deps.some((dep) => isAsync(workload, dep));
}

/** A factory as one would write it by hand. Async dependencies are all started before any is awaited. */
function factoryOf(workload, service, get, parameter = 'c') {
  const deps = injectedInto(service);
  if (deps.length === 0) parameter = '';
  if (!workload.async || !isAsync(workload, service.name)) {
    return `(${parameter}) => new ${service.name}(${deps.map(get)})`;
  }
  const args = deps.map((dep, at) => (isAsync(workload, dep) ? `await v${at}` : `v${at}`));
  return `async (${parameter}) => { ${lines(deps, (dep, at) => `const v${at} = ${get(dep)};`)} return new ${service.name}(${args}); }`;
}

/** An async factory that is handed its dependencies, already awaited. */
function listed({ name, deps }) {
  const parameters = deps.map((dep) => `$${dep}`);
  return `injecting([${deps}], async (${parameters}) => new ${name}(${parameters}))`;
}

/** The calls that a compiler makes of one class's Keelson decorators. */
function declarationOf(service, cold) {
  const { name, deps, property } = service;
  if (cold === 'lists') return `injectable([${deps}])(${name});`;
  if (cold === 'plugin') return `injectable()(${name});`;
  const member = `Reflect.decorate([inject(${property}), Reflect.metadata('design:type', ${property})], ${name}.prototype, 'property', undefined);`;
  return `${property ? member : ''} ${withMetadata(service, 'injectable()')}`;
}

const keelson = (options) => ({
  imports: { keelson: ['Container', 'inject', 'injectable', 'injecting'] },
  key: (name) => name,
  get: (container, key, workload) => `${container}.${workload.async ? 'makeAsync' : 'make'}(${key})`,
  declare: (workload) =>
    lines(
      built(workload).filter(({ factory }) => !factory),
      (service) => declarationOf(service, workload.cold),
    ),
  wire: (workload) => `
    const root = new Container(${JSON.stringify(options)});
    ${lines(workload.services, (service) => {
      const { name, lifetime, factory, rule } = service;
      const verb = lifetime === 'transient' ? 'bind' : lifetime;
      if (lifetime === 'supplied') return `root.supplied(${name});`;
      if (factory === 'async') return `root.${verb}(${name}, ${listed(service)});`;
      if (factory) return `root.${verb}(${name}, ${factoryOf(workload, service, (dep) => `c.make(${dep})`)});`;
      return `root.${verb}(${name}); ${rule ? `root.when(${name}).needs(${rule.need}).give(${rule.give});` : ''}`;
    })}
    ${lines(
      workload.services.filter(({ isHooked }) => isHooked),
      ({ name }) => `root.resolving(${name}, hook);`,
    )}
    ${workload.hook ? 'root.resolving(hook);' : ''}`,
  scope: ({ scope }) =>
    `const scope = root.createScope(); ${{ supply: 'scope.instance(Request, request)', value: 'scope.instance(Log, request)', class: 'scope.bind(Log, OtherLog)', factory: 'scope.bind(Log, () => request)' }[scope]};`,
  dispose: 'scope.dispose()',
});

const byHand = {
  imports: {},
  can: ({ cold }) => cold !== 'metadata',
  key: (name) => `make${name}`,
  get: (_, key) => `${key}(request)`,
  wire(workload) {
    const find = (name) => workload.services.find((each) => each.name === name);
    // Independent async branches must all be started before any is awaited. A request has just one.
    const isTree = workload.async && !workload.scope;
    const expression = (name, isDefinition) => {
      const service = find(name);
      if (isRequest(workload, service)) return 'request';
      if (name === 'Log' && workload.scope === 'class') return 'new OtherLog()';
      if (service.lifetime !== 'transient' && !isDefinition) return `the${name}`;
      if (isTree && isAsync(workload, name)) return `make${name}()`;
      const made = `new ${name}(${injectedInto(service).map((dep) => expression(dep))})`;
      if (service.factory === 'async') return `await (async () => ${made})()`;
      return workload.hook ? `hooked(${made})` : made;
    };
    const define = (lifetime) =>
      lines(
        workload.services.filter((each) => each.lifetime === lifetime),
        ({ name }) => `const the${name} = ${expression(name, true)};`,
      );
    if (isTree) {
      return lines(
        workload.services,
        (service) => `const make${service.name} = ${factoryOf(workload, service, (dep) => expression(dep))};`,
      );
    }
    return `const hooked = (value) => (hook(value), value); ${define('singleton')}
      ${lines(workload.roots, (name) => `const make${name} = ${workload.async ? 'async' : ''} (request) => { ${define('scoped')} return ${expression(name)}; };`)}`;
  },
  scope: () => '',
  dispose: '(result.d2[Symbol.dispose](), result.d0.d0[Symbol.dispose]())',
};

const inferdi = (style) => ({
  imports: { '@inferdi/inferdi': ['Container'] },
  can: ({ hook, cold }) => !hook && cold !== 'metadata',
  key: quoted,
  get: (container, key) => `${container}.get(${key})`,
  wire: (workload) => `
    const root = new Container({ strict: false });
    ${lines(built(workload), (service) => {
      const { name, lifetime, factory } = service;
      return style === 'factories' || factory || (workload.async && isAsync(workload, name))
        ? `root.registerFactory('${name}', ${factoryOf(workload, service, (dep) => `c.get('${dep}')`)}, '${lifetime}');`
        : `root.registerClass('${name}', ${name}, [${injectedInto(service).map(quoted)}], '${lifetime}');`;
    })}`,
  scope: ({ scope }) =>
    `const scope = root.createScope(); scope.${{ supply: `registerValue('Request', request)`, value: `registerValue('Log', request)`, class: `registerClass('Log', OtherLog, [], 'transient')`, factory: `registerFactory('Log', () => request, 'transient')` }[scope]};`,
  dispose: 'scope.dispose()',
});

const inversify = (jitless) => {
  const binding = (container, workload, service, lifetime) => {
    const { name, factory } = service;
    const get = (dep) => `c.${isAsync(workload, dep) ? 'getAsync' : 'get'}(${dep})`;
    const to = factory ? `toDynamicValue(${factoryOf(workload, service, get)})` : 'toSelf()';
    const hooks = workload.hook
      ? '.onActivation((_, value) => (hook(value), value))'
      : service.disposable
        ? '.onDeactivation((value) => value[Symbol.dispose]())'
        : '';
    return `${container}.bind(${name}).${to}.in${lifetime}Scope()${hooks};`;
  };
  return {
    imports: { 'reflect-metadata': [], inversify: ['Container', 'injectable'] },
    can: ({ cold }) => cold !== 'lists',
    key: (name) => name,
    get: (container, key, workload) => `${container}.${workload.async ? 'getAsync' : 'get'}(${key})`,
    declare: decorated,
    wire: (workload) => `
      const root = new Container({ jitless: ${jitless} });
      ${lines(built(workload), (service) => {
        // Its request scope lasts for one `get`, which is enough here, but disposes nothing.
        if (service.lifetime === 'scoped' && workload.dispose) return '';
        return binding(
          'root',
          workload,
          service,
          { transient: 'Transient', singleton: 'Singleton', scoped: 'Request' }[service.lifetime],
        );
      })}`,
    scope: (workload) => `
      const scope = new Container({ parent: root, jitless: ${jitless} });
      scope.${{ supply: 'bind(Request).toConstantValue(request)', value: 'bind(Log).toConstantValue(request)', class: 'bind(Log).to(OtherLog)', factory: 'bind(Log).toDynamicValue(() => request)' }[workload.scope]};
      ${lines(
        workload.services.filter(({ lifetime }) => workload.dispose && lifetime === 'scoped'),
        (service) => binding('scope', workload, service, 'Singleton'),
      )}`,
    dispose: 'scope.unbindAllAsync()',
    // A parent keeps track of its children, so a batch must stay small enough to fit in memory.
    leaks: true,
  };
};

/** InversifyJS with no child container: its request scope lasts for one `get`, and reads the request from a variable. */
const inversifyOneGet = (jitless) => {
  const usual = inversify(jitless);
  return {
    ...usual,
    can: ({ scope, async, dispose }) => scope === 'supply' && !async && !dispose,
    wire: (workload) => `${usual.wire(workload)}
      let current;
      root.bind(Request).toDynamicValue(() => current);`,
    scope: () => 'current = request; const scope = root;',
    leaks: false,
  };
};

const ditox = {
  imports: { ditox: ['createContainer', 'token'] },
  // It keeps an async factory's promise, and cannot wait for that to dispose the value.
  can: ({ hook, cold, async, dispose }) => !hook && cold !== 'metadata' && !(async && dispose),
  key: (name) => `$${name}`,
  get: (container, key) => `${container}.resolve(${key})`,
  declare: ({ services }) => lines(services, ({ name }) => `const $${name} = token('${name}');`),
  wire: (workload) => `
    const root = createContainer();
    ${lines(built(workload), (service) => {
      const { name, lifetime } = service;
      const factory = factoryOf(workload, service, (dep) => `c.resolve($${dep})`);
      return lifetime === 'scoped'
        ? `const make${name} = ${factory};`
        : `root.bindFactory($${name}, ${factory}, { scope: '${lifetime}' });`;
    })}`,
  scope: ({ scope, services }) => `
    const scope = createContainer(root);
    scope.${{ supply: 'bindValue($Request, request)', value: 'bindValue($Log, request)', class: `bindFactory($Log, () => new OtherLog(), { scope: 'transient' })`, factory: `bindFactory($Log, () => request, { scope: 'transient' })` }[scope]};
    ${lines(
      services.filter(({ lifetime }) => lifetime === 'scoped'),
      ({ name, disposable }) =>
        `scope.bindFactory($${name}, make${name}, { scope: 'scoped'${disposable ? ', onRemoved: (value) => value[Symbol.dispose]()' : ''} });`,
    )}`,
  dispose: 'scope.removeAll()',
};

const tsyringe = {
  imports: { 'reflect-metadata': [], tsyringe: ['Lifecycle', 'container', 'injectable'] },
  can: ({ async, cold }) => !async && cold !== 'lists',
  key: (name) => name,
  get: (container, key) => `${container}.resolve(${key})`,
  declare: decorated,
  wire: (workload) => `
    const root = container.createChildContainer();
    ${lines(built(workload), (service) => {
      const { name, lifetime, factory } = service;
      if (factory) {
        return `root.register(${name}, { useFactory: ${factoryOf(workload, service, (dep) => `c.resolve(${dep})`)} });`;
      }
      const lifecycle = { transient: 'Transient', singleton: 'Singleton', scoped: 'ContainerScoped' }[lifetime];
      return `root.register(${name}, { useClass: ${name} }, { lifecycle: Lifecycle.${lifecycle} });
        ${workload.hook ? `root.afterResolution(${name}, (_, value) => hook(value), { frequency: 'Always' });` : ''}`;
    })}`,
  scope: ({ scope }) =>
    `const scope = root.createChildContainer(); scope.register(${{ supply: 'Request, { useValue: request }', value: 'Log, { useValue: request }', class: 'Log, { useClass: OtherLog }', factory: 'Log, { useFactory: () => request }' }[scope]});`,
  dispose: 'scope.dispose()',
};

const disposerFor = ({ async }) =>
  async
    ? '.disposer(async (value) => (await value)[Symbol.dispose]())'
    : '.disposer((value) => value[Symbol.dispose]())';

const awilix = {
  imports: { awilix: ['asClass', 'asFunction', 'asValue', 'createContainer'] },
  can: ({ hook, cold }) => !hook && cold !== 'metadata',
  key: (name) => `'$${name}'`,
  get: (container, key) => `${container}.resolve(${key})`,
  wire: (workload) => `
    const root = createContainer({ injectionMode: 'CLASSIC' });
    const otherLog = ${workload.scope === 'class' && 'asClass(OtherLog)'};
    ${lines(built(workload), (service) => {
      const { name, lifetime, factory, disposable } = service;
      const isFunction = factory || (workload.async && isAsync(workload, name));
      const resolver = isFunction
        ? `asFunction(${factoryOf(
            workload,
            service,
            (dep) => `$${dep}`,
            injectedInto(service).map((dep) => `$${dep}`),
          )})`
        : `asClass(${name})`;
      return `root.register('$${name}', ${resolver}.${lifetime}()${disposable ? disposerFor(workload) : ''});`;
    })}`,
  scope: ({ scope }) =>
    `const scope = root.createScope(); scope.register(${{ supply: `'$Request', asValue(request)`, value: `'$Log', asValue(request)`, class: `'$Log', otherLog`, factory: `'$Log', asFunction(() => request)` }[scope]});`,
  dispose: 'scope.dispose()',
};

const provide = (workload, service) => {
  const { name, lifetime, factory } = service;
  const deps = injectedInto(service);
  const scope = `Scope.${lifetime === 'transient' ? 'Transient' : 'Singleton'}`;
  if (!factory && !(workload.async && isAsync(workload, name))) return `provideClass('${name}', ${name}, ${scope})`;
  const fn = factoryOf(
    workload,
    service,
    (dep) => `$${dep}`,
    deps.map((dep) => `$${dep}`),
  );
  return `provideFactory('${name}', Object.assign(${fn}, { inject: [${deps.map(quoted)}] }), ${scope})`;
};
const isPerRequest = (workload, { lifetime, name }) =>
  workload.scope && lifetime !== 'singleton' && !name.endsWith('Log');

const typedInject = {
  imports: { 'typed-inject': ['Scope', 'createInjector'] },
  // It keeps an async factory's promise, and cannot wait for that to dispose the value.
  can: ({ hook, cold, async, dispose }) => !hook && cold !== 'metadata' && !(async && dispose),
  key: quoted,
  get: (container, key) => `${container}.resolve(${key})`,
  declare: (workload) =>
    lines(built(workload), (service) => `${service.name}.inject = [${injectedInto(service).map(quoted)}];`),
  wire: (workload) => `
    let injector = createInjector();
    ${lines(built(workload), (service) => (isPerRequest(workload, service) ? '' : `injector = injector.${provide(workload, service)};`))}
    const root = injector;`,
  // A provider sees only what came before it, so all that depends on the request is provided again.
  scope: (workload) => `
    const first = root.${{ supply: `provideValue('Request', request)`, value: `provideValue('Log', request)`, class: `provideClass('Log', OtherLog, Scope.Transient)`, factory: `provideFactory('Log', () => request, Scope.Transient)` }[workload.scope]};
    const scope = first${built(workload)
      .filter((service) => isPerRequest(workload, service))
      .map((service) => `.${provide(workload, service)}`)
      .join('')};`,
  dispose: 'first.dispose()',
  leaks: true,
};

export const libraries = {
  keelson: keelson({}),
  'keelson, compile: false': keelson({ compile: false }),
  'by hand': byHand,
  'inferdi, classes': inferdi('classes'),
  'inferdi, factories': inferdi('factories'),
  inversify: inversify(false),
  'inversify, jitless': inversify(true),
  'inversify, one get': inversifyOneGet(false),
  'inversify, one get, jitless': inversifyOneGet(true),
  ditox,
  tsyringe,
  awilix,
  'typed-inject': typedInject,
};

/** One `get` opens no scope that could be asked twice, so it is reported apart from the peers that do. */
export const isOneGet = (name) => name.includes('one get');
export const isPeer = (name) => !name.startsWith('keelson') && name !== 'by hand' && !isOneGet(name);
