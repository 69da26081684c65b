/** Generates programs, as JavaScript in the words that `play.ts` defines. Each choice shrinks towards its first option. */
import fc from 'fast-check';

const arbitraryOf = (part) => (part instanceof fc.Arbitrary ? part : fc.constant(part));

/** A template whose holes are arbitraries. */
const js = (texts, ...holes) =>
  fc.tuple(...holes.map(arbitraryOf)).map((parts) => String.raw({ raw: texts }, ...parts));

/** One of the options, each of which is a part or `[weight, part]`. */
function either(...options) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [1, option]));
  const weighted = pairs.map(([weight, part]) => ({ weight, arbitrary: arbitraryOf(part) }));
  return fc.oneof({ withCrossShrink: true }, ...weighted.filter(({ weight }) => weight > 0));
}

const maybe = (percent, part) => either([100 - percent, ''], [percent, part]);
const several = (most, part, separator) =>
  fc.array(part, { maxLength: most, size: 'max' }).map((parts) => parts.join(separator));

const CLASSES = ['A', 'B', 'C', 'D'];
/** A key mostly needs those after it, so that most graphs have no cycle. */
const KEYS = ['A', 'X', 'B', 'C', 'Y', 'D', "'z'"];

const anyKey = either(...KEYS, "'alias'");
const anyClass = either(...CLASSES);
const index = either([2, 0], [3, 1], [2, 2], 3, 4, 5);

/** Early keys tend to be scoped and late ones singletons, so that few singletons hold a scoped value. */
const lifetimeAt = (position) =>
  either([8, 'bind'], [2 + 3 * position, 'singleton'], [Math.max(1, 14 - 4 * position), 'scoped']);

const dependencyOn = (key) =>
  either([24, key], js`lazy(${key})`, js`factory(${key})`, js`optional(${key})`, "tagged('tag')", 'Container');

const resolution = (key) => either([2, js`c.make(${key})`], [3, js`c.makeAsync(${key})`]);

/** The parts of a program whose functions resolve `key` and take steps of the kind `inner`. */
function grammar({ calling, waiting, failing, meddling, reusing }, key, inner) {
  const action = either([100 - meddling, resolution(key)], [meddling, inner]);
  const target = either([6, 'c'], js`at(${index})`);
  const statement = js`${either('step', 'attempt')}(${target}, (c) => ${action}); `;
  const awaiting = either(statement, [2, js`await gate(step(${target}, (c) => ${action})); `]);

  /** A function of the user's, which notes each call. `#` becomes a number that tells it from the others. */
  function fn(name, parameters, { result = '', busy = 15, waits = waiting, fails = failing } = {}) {
    const failure = maybe(fails, either('fail(); ', 'failEveryOtherTime(); '));
    const begin = `note('${name}#', ${parameters}); `;
    const rest = js`${maybe(60, 'await gate(); ')}${maybe(busy, several(3, awaiting, ''))}${failure}${result}`;
    return either(
      [
        4 * (100 - waits),
        js`(${parameters}) => { ${begin}${maybe(busy, several(2, statement, ''))}${failure}${result}}`,
      ],
      [3 * waits, js`async (${parameters}) => { ${begin}${rest}}`],
      [waits, js`(${parameters}) => (async () => { ${begin}${rest}})()`],
    );
  }

  const disposal = (name) => js`[Symbol.${name}]: method(${fn(name, 'v, c', { fails: 5 + failing })})`;
  const [plain, awaited] = [disposal('dispose'), disposal('asyncDispose')];
  const disposer = js`{ ${either([4, plain], [4, awaited], js`${plain}, ${awaited}`)} }`;
  const object = js`object(${maybe(85, disposer)})`;
  const passedOn = js`step(c, (c) => c.make(${key}))`;
  const oddity = either('7', 'undefined', 'c', "below(c, 'createScope')", 'object({ then: (go) => go(7) })');
  const fresh = either([12, object], [2, 'new Base()'], oddity);
  const reused = either(passedOn, 'pooled');
  const result = js`return ${either([100 - reusing, fresh], [reusing, reused])}; `;
  const list = several(3, dependencyOn(key), ', ');
  const factory = fn('factory', 'c', { result, busy: calling });
  const listed = js`injecting([Container, ${list}], ${fn('listed', 'c, ...args', { result, busy: calling >> 1 })})`;
  const extender = fn('extender', 'v, c', { result: js`return ${either('v', object, [2, 'wrapper(v)'])}; ` });
  const hook = (name, parameters) => fn(name, parameters, { waits: waiting >> 1 });

  return {
    fn,
    object,
    concrete: either([3, factory], [3, listed], key),

    declaration: (type) => js`${maybe(90, js`${type}.inject = [${list}];`)}
${maybe(20, js`${either([3, 'singleton'], 'scoped')}()(${type});`)}
${maybe(80, js`Object.assign(${type}.prototype, ${disposer});`)}
${maybe(calling >> 1, js`${type}.onNew = ${fn('constructor', 'c', { busy: 60, waits: 0 })};`)}
${maybe(10, js`inject(${dependencyOn(key)})(${type}.prototype, 'part'); ${type}.prototype.part = undefined;`)}
${maybe(15, js`setUp(${type}, method(${fn('setUp', 'v, c')}));`)}`,

    hooking: either(
      [4, js`c.extend(${anyKey}, ${either([60, extender], 'Boolean')})`],
      [
        4,
        js`c.${either('resolving', 'afterResolving')}(${either([5, js`${anyKey}, `], 'Base, ', '')}${hook('hook', 'v, c')})`,
      ],
      [2, js`c.beforeResolving(${either([5, js`${anyKey}, `], 'Base, ', '')}${hook('before', 'k, p, c')})`],
      [2, js`c.disposing(${either([5, anyKey], 'Base')}, (v) => (${fn('disposing', 'v, c')})(v, c))`],
      js`c.rebinding(${anyKey}, ${hook('rebinding', 'c, v')})`,
    ),
  };
}

const USUAL = {
  // The weight of each kind of step.
  ...{ resolving: 10, binding: 2, hooking: 2, resetting: 1, asking: 1, nesting: 2, working: 2, closing: 1 },
  // The percentage of functions that call their container, wait, fail, or return a value that is not new.
  ...{ calling: 35, waiting: 30, failing: 4, reusing: 15 },
  // The percentage of those calls that are any kind of step, and not just a resolution.
  meddling: 15,
  // The weight of a dependency that may close a cycle.
  looping: 1,
};

export const THEMES = {
  'a bit of everything': {},
  'synchronous graphs': { waiting: 0, failing: 2 },
  'async graphs': { waiting: 70, failing: 0, binding: 0, resetting: 0, closing: 0 },
  failures: { waiting: 60, failing: 25 },
  'extenders and hooks': { hooking: 10, waiting: 20, failing: 2, closing: 0 },
  'values that several keys share': { reusing: 70, hooking: 6, binding: 4, failing: 10, waiting: 15 },
  'cycles, and changes during a build': {
    calling: 80,
    looping: 30,
    meddling: 40,
    hooking: 5,
    resetting: 2,
    waiting: 60,
    closing: 0,
  },
  'overrides and resets': { binding: 8, resetting: 5, asking: 4, hooking: 4, waiting: 15, closing: 0 },
  'closing while work is under way': { nesting: 4, working: 6, closing: 4, waiting: 60, meddling: 50 },
};

function stepsOf(theme, inner) {
  const { fn, object, concrete, hooking } = grammar(theme, anyKey, inner);
  const work = fn('work', 'c', { busy: 90, waits: 80 });
  const kinds = {
    resolving: either(
      [16, resolution(anyKey)],
      js`c.${either('make', 'makeAsync')}(${either(dependencyOn(anyKey), js`${anyKey}, [pooled]`)})`,
      js`c.build(${anyClass})`,
      [5, js`c.${either('call', [4, 'callAsync'])}(injecting([${several(5, anyKey, ', ')}], (...args) => args))`],
      js`c.current().make(${anyKey})`,
      js`callInjected(${index})`,
    ),
    binding: either(
      [4, js`c.${lifetimeAt(2)}${maybe(10, 'If')}(${anyKey}, ${either(anyClass, [2, concrete])})`],
      [3, js`c.instance(${anyKey}, ${either([3, object], 'pooled', js`c.make(${anyKey})`)})`],
      js`c.${lifetimeAt(2)}(${anyClass})`,
      js`c.alias(${anyKey}, ${either([3, "'alias'"], anyKey)})`,
      js`c.tag([${anyKey}, ${anyKey}], 'tag')`,
      [2, js`c.when(${anyClass}).needs(${either([3, anyKey], '0')}).give(${concrete})`],
    ),
    hooking,
    resetting: either(
      [3, anyKey.map((key) => `(c.instance(${key}, object()), c.forgetInstance(${key}), c.makeAsync(${key}))`)],
      [8, js`c.${either([3, 'forgetInstance'], 'forgetExtenders', 'unbind')}(${anyKey})`],
      [4, js`c.${either([3, 'forgetInstances'], [3, 'forgetScopedInstances'], 'flush')}()`],
    ),
    asking: js`c.${either([3, 'resolved'], 'bound', 'boundHere', 'isShared', 'getAlias')}(${anyKey})`,
    nesting: either(
      [3, js`below(c, '${either([3, 'createScope'], [2, 'createChild'], [2, 'fork'])}')`],
      anyKey.map((key) => `(c.instance(${key}, object()), below(c, 'fork').makeAsync(${key}))`),
      js`below(c, 'createScope').bind(${anyKey}, ${anyClass}).makeAsync(${anyKey})`,
      [2, js`below(at(0), 'createChild').singleton('own', ${concrete}).makeAsync('own')`],
    ),
    working: either([3, js`job(c, ${work})`], js`c.waitUntil(later(c, ${work}))`),
    closing: 'c.dispose()',
  };
  return { ...kinds, any: either(...Object.entries(kinds).map(([kind, part]) => [theme[kind], part])) };
}

export function programs(changes) {
  const theme = { ...USUAL, ...changes };
  const inner = stepsOf(theme, resolution(anyKey)).any;
  const steps = stepsOf(theme, inner);
  const on = (container, step) => js`attempt(at(${container}), (c) => ${step});`;

  const wiring = KEYS.map((key, position) => {
    const later = KEYS.slice(position + 1).map((each) => [20, each]);
    const { concrete, declaration } = grammar(theme, either(...later, [theme.looping, anyKey], [2, "'leaf'"]), inner);
    const lifetime = lifetimeAt(position);
    const bound = on(0, either([30, js`c.${lifetime}(${key}, ${concrete})`], js`c.supplied(${key})`));
    if (!CLASSES.includes(key)) return maybe(98, bound);
    return js`${declaration(key)}\n${maybe(75, either([2, on(0, js`c.${lifetime}(${key})`)], bound))}`;
  });
  const pause = either([6, 'await turn();'], [2, 'await finish();'], '');
  const opening = either([3, js`open(${index});`], 'openAll();');
  const line = js`${either([400, on(index, steps.any)], [2 * theme.waiting, opening])} ${pause}`;

  return js`start({ compile: ${either('false', "'eager'")} }).bind('leaf', () => object()).alias('z', 'alias');
${fc.tuple(...wiring).map((lines) => lines.join('\n'))}
${several(theme.hooking, on(0, steps.hooking), '\n')}
${maybe(80, on(0, "below(c, 'createScope')"))}
${several(3, on(index, steps.nesting), '\n')}
${several(20, line, '\n')}
${several(20, line, '\n')}
${maybe(40, js`${on(0, steps.closing)} await finish();`)}`.map(tidy);
}

function tidy(program) {
  let count = 0;
  return program.replaceAll('#', () => ++count).replace(/\n+/g, '\n');
}
