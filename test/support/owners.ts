// Who builds, keeps and owns each value, in a form that is simple enough to trust by reading. It has no extenders:
// one that returns its value, or a wrapper that passes disposal on, must change none of this.

export class Owner {
  /** By key: { kind, lifetime, needs, label, home }, and `value` where the kind is 'given'. */
  bindings = new Map();
  rules = [];
  hooks = [];
  /** The shared values that it serves, by binding, and those that it is to dispose. */
  kept = new Map();
  owned = [];

  constructor(
    public name,
    public parent?: Owner,
    /** The root that a 'borrowing' factory closed over. */
    public original = parent?.original,
    /** A root, a fork and a child keep no scoped value. */
    public isScope = parent !== undefined,
  ) {
    this.original ??= this;
  }

  lineage() {
    return [...(this.parent?.lineage() ?? []), this];
  }

  lookup(key) {
    return this.bindings.get(key) ?? this.parent?.lookup(key);
  }

  bind(key, binding) {
    this.bindings.set(key, { ...binding, home: this });
  }

  forget(key) {
    this.kept.delete(this.lookup(key));
  }

  createChild(name) {
    return new Owner(name, this, this.original, false);
  }

  fork(name) {
    const fork = new Owner(name, undefined, this.original);
    for (const [key, binding] of this.bindings) fork.bind(key, binding);
    return Object.assign(fork, { rules: [...this.rules], hooks: [...this.hooks] });
  }

  /** The binding of a key, the container that builds it, and each key that it asks for, with the container asked. */
  route(key) {
    const binding = this.lookup(key);
    const builder = binding.lifetime === 'singleton' ? binding.home : this;
    const rules = builder.lineage().flatMap((each) => each.rules);
    const ruled = (need) => rules.findLast((rule) => rule.label === binding.label && rule.need === need)?.gives ?? need;
    const asked = binding.kind === 'borrowing' ? this.original : builder;
    return { binding, builder, needs: binding.needs.map((need) => [asked, ruled(need)]) };
  }

  /** False where a root or a child would be asked for something scoped. */
  canMake(key) {
    const { binding, builder, needs } = this.route(key);
    if (binding.lifetime === 'scoped' && !builder.isScope) return false;
    return needs.every(([asked, need]) => asked.canMake(need));
  }

  make(key) {
    const { binding, builder, needs } = this.route(key);
    if (binding.kind === 'given') return binding.value;
    if (builder.kept.has(binding)) return builder.kept.get(binding);

    const args = needs.map(([asked, need]) => asked.make(need));
    const hooks = builder.lineage().flatMap((each) => each.hooks.filter((hook) => (hook.key ?? key) === key));
    const value = PASSING.includes(binding.kind) ? args[0] : { label: binding.label, args, hooks };
    if (binding.lifetime === 'transient') return value;

    builder.kept.set(binding, value);
    if (!value.owner) {
      value.owner = builder;
      builder.owned.push(value);
    }
    return value;
  }
}

/** The kinds of binding that give another key's value: as a concrete, from a factory's container, from the original. */
export const PASSING = ['forwarding', 'passing', 'borrowing'];

/** A value that the caller made, and that no container may dispose. */
export const givenValue = (label) => ({ label, args: [], hooks: [], owner: 'the caller' });
