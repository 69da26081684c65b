// A container that is simple enough to trust by reading: no plans, no caches but the shared values, no async.

export class Fault extends Error {
  constructor(public code) {
    super(code);
  }
}

export class Reference {
  bindings = new Map();
  rules = [];
  extenders = [];
  hooks = [];
  /** The shared values that it serves, by binding, and all that it ever built and kept, in order. */
  kept = new Map();
  history = [];
  isDisposed = false;

  children = [];

  constructor(
    public parent?: Reference,
    /** A root and a child keep no scoped value. */
    public isScope = parent !== undefined,
  ) {}

  createChild() {
    if (this.lineage().some(({ isDisposed }) => isDisposed)) throw new Fault('DISPOSED');
    this.children.push(new Reference(this, false));
    return this.children.at(-1);
  }

  lineage() {
    return [...(this.parent?.lineage() ?? []), this];
  }

  lookup(key) {
    return this.bindings.get(key) ?? this.parent?.lookup(key);
  }

  canonical(key, seen = []) {
    if (seen.includes(key)) throw new Fault('CIRCULAR');
    const { alias } = this.lookup(key) ?? {};
    return alias === undefined ? key : this.canonical(alias, [...seen, key]);
  }

  /** `source` is one of { type, deps }, { forward }, { factory, deps }, { value } and { alias }. */
  bind(key, lifetime, source) {
    this.bindings.set(key, { lifetime, ...source, owner: this });
  }

  alias(key, name) {
    for (let next = key; next !== undefined; next = this.lookup(next)?.alias) {
      if (next === name) throw new Fault('CIRCULAR');
    }
    this.bind(name, 'transient', { alias: key });
  }

  forget(key) {
    this.kept.delete(this.lookup(this.canonical(key)));
  }

  /** The callbacks of one kind that this container sees for a key. */
  all(kind, key) {
    const every = this.lineage().flatMap((container) => container[kind]);
    return every.filter((each) => each.key === undefined || this.canonical(each.key) === key);
  }

  /** A make first looks for faults in all that it can see, and only then builds. */
  make(key, trail = []) {
    if (this.lineage().some(({ isDisposed }) => isDisposed)) throw new Fault('DISPOSED');
    if (this.check(key, []) && !this.isScope) {
      throw new Fault(trail.some(({ binding }) => binding.lifetime === 'singleton') ? 'CAPTIVE' : 'NO_SCOPE');
    }
    return this.get(key, trail);
  }

  /** The keys that a binding asks for. A rule replaces one with a value. */
  needs({ type, deps = [], forward, factory }) {
    if (factory) return [];
    const rules = this.lineage().flatMap((container) => container.rules);
    const ruleFor = (dep) =>
      rules.findLast((rule) => rule.type === type && this.canonical(rule.need) === this.canonical(dep));
    return forward === undefined ? deps.map((key) => ({ key, rule: ruleFor(key) })) : [{ key: forward }];
  }

  /** Throws the first fault below a key, or says whether it needs a scope. */
  check(asked, trail) {
    const binding = this.lookup(this.canonical(asked));
    if (!binding) throw new Fault('NOT_BOUND');
    if ('value' in binding) return false;
    const home = binding.lifetime === 'singleton' ? binding.owner : this;
    if (trail.some((step) => step.binding === binding && step.home === home)) throw new Fault('CIRCULAR');
    if (binding.lifetime === 'singleton' && home.kept.has(binding)) return false;
    const below = home.needs(binding).map(({ key, rule }) => !rule && home.check(key, [...trail, { binding, home }]));
    if (binding.lifetime !== 'singleton') return binding.lifetime === 'scoped' || below.includes(true);
    if (below.includes(true) && !home.isScope) throw new Fault('CAPTIVE');
    return false;
  }

  get(asked, trail) {
    const key = this.canonical(asked);
    const binding = this.lookup(key);
    if ('value' in binding) return binding.value;
    const home = binding.lifetime === 'singleton' ? binding.owner : this;
    if (home.kept.has(binding)) return home.kept.get(binding);
    const isLoop = trail.some((step) => step.binding === binding && step.home === home);
    if (isLoop && (binding.factory || binding.lifetime !== 'transient')) throw new Fault('CIRCULAR');

    const inner = [...trail, { binding, home }];
    const extended = (value, of) => home.all('extenders', of).reduce((result, { extend }) => extend(result), value);
    const args = home
      .needs(binding)
      .map(({ key, rule }) => (rule ? extended(rule.value, home.canonical(key)) : home.get(key, inner)));
    let value = args[0];
    if (binding.type) value = new binding.type(...args);
    if (binding.factory) value = binding.factory(...binding.deps.map((dep) => home.make(dep, inner)));
    value = extended(value, key);
    if (binding.type || binding.factory) for (const { hook } of home.all('hooks', key)) hook(value);
    if (binding.lifetime !== 'transient') {
      home.kept.set(binding, value);
      if (!value.hasOwner) home.history.push(Object.assign(value, { hasOwner: true }));
    }
    return value;
  }

  dispose() {
    this.isDisposed = true;
    for (const child of this.children.splice(0).reverse()) child.dispose();
    for (const value of this.history.splice(0).reverse()) value[Symbol.dispose]();
  }
}
