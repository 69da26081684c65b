import type { Key } from '../keys.js';
import type { Lifetime } from '../metadata/declarations.js';
import type { Hook } from './hooks.js';
import type { Registry } from './registry.js';

/** Where the value of a binding comes from, and so what its `target` is. */
export type Source =
  | 'class' //         the class to construct
  | 'forward' //       another key or dependency, resolved through its own binding
  | 'factory' //       a function
  | 'scopeFactory' //  where to find the function, which each scope that shares this binding has its own of
  | 'instance' //      the value itself
  | 'value' //         the value that a contextual rule gives, which extenders still apply to
  | 'layer' //         nothing: an extender wraps a value that the same container keeps
  | 'unownedLayer' // nothing: an extender wraps a value that is somebody else's, so the result is not disposed either
  | 'alias' //         the key that this one is another name for
  | 'supplied' //      nothing: `supplied()` declared that each scope holds the value
  | 'scopeInstance'; // nothing: a scope holds the value, in place of whatever its parents bound

let count = 0;

/** One registration. Built values are filed under their binding, so binding a key again starts afresh. */
export class Binding {
  /** Rises with each binding that is made. */
  order = count++;
  /** Whether it has ever produced a value. */
  resolved = false;
  /** Whether it is an overlay's, and stands for the overrides of many scopes. Each of those says if it is `resolved`. */
  isOverlaid = false;
  /** Whether a build of it has ever begun. Until then, a singleton need not be looked for. */
  begun = false;
  /** The registry that it is in, whose container owns a singleton. */
  home: Registry | undefined = undefined;
  /** The binding that this instance hides until it is forgotten. */
  hidden: Binding | undefined = undefined;
  /** Extenders that arrived when the value already existed. */
  late: Hook[] | undefined = undefined;
  #layers: WeakMap<Hook, Binding> | undefined;

  constructor(
    readonly key: Key,
    readonly source: Source,
    readonly lifetime: Lifetime,
    readonly target?: unknown,
  ) {}

  /** Whether the caller made the value, and not the container. */
  get isProvided(): boolean {
    return this.source === 'instance' || this.isFromScope;
  }

  /** Whether the value is one that a scope was given. */
  get isFromScope(): boolean {
    return this.source === 'supplied' || this.source === 'scopeInstance';
  }

  /** How many scopes deep the container that bound it is. */
  get depth(): number {
    return this.home?.depth ?? 0;
  }

  /**
   * The extenders that wrap the finished value, and are no part of building it: those that came after the value, and
   * those of scopes below the one that bound it.
   */
  layersAmong(extenders: readonly Hook[]): readonly Hook[] {
    if (extenders.length === 0) return this.late ?? extenders;
    // A child supplies a key with an instance.
    const declared = this.source === 'instance' ? this.home?.parent?.binding(this.key) : this;
    const outside = extenders.filter((hook) => declared?.source === 'supplied' || hook.depth > this.depth);
    return [...new Set([...(this.late ?? []), ...outside])];
  }

  /** What to file the result under when an extender wraps this binding's finished value. */
  layer(extender: Hook): Binding {
    const layers = (this.#layers ??= new WeakMap());
    const isBorrowed = this.isProvided || (this.lifetime === 'singleton' && extender.depth > this.depth);
    if (!layers.has(extender)) {
      layers.set(extender, new Binding(this.key, isBorrowed ? 'unownedLayer' : 'layer', this.lifetime));
    }
    return layers.get(extender)!;
  }

  /** Forgets what was wrapped around a value that is gone, in scopes too. Says whether there was any such thing. */
  dropLayers(): boolean {
    const hadAny = (this.late ?? this.#layers) !== undefined;
    this.late = this.#layers = undefined;
    return hadAny;
  }

  /** The same registration with nothing built. */
  copy(home: Registry, target = this.target): Binding {
    const copy = new Binding(this.key, this.source, this.lifetime, target);
    copy.home = home;
    copy.order = this.order;
    copy.hidden = this.hidden?.copy(home);
    if (this.isProvided) copy.late = this.late?.slice();
    return copy;
  }
}
