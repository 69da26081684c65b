import { type Class, type Key, NONE } from '../keys.js';
import type { Lifetime } from '../metadata/declarations.js';
import { Binding } from '../registry/binding.js';
import type { Hook } from '../registry/hooks.js';
import { type Step, plain } from './step.js';

export const MAX_DEPTH = 500;

/**
 * How to get one value: fire `before`, get the `inputs`, construct `type` or run `create` on them, then pass the result
 * through `after` and its hooks. With neither `type` nor `create`, the node forwards: the result is its one input.
 *
 * A node holds nothing of any one scope, so scopes share it.
 */
export class Node {
  /** The value is settled for as long as this plan lasts: a constant, or a singleton that has been built. */
  ready = false;
  value: unknown = undefined;
  /** The plan from here down as generated code. */
  program: ((...context: never) => unknown) | undefined = undefined;
  lifetime: Lifetime = 'transient';
  /** How many scopes deep the container that keeps a singleton is. */
  ownerDepth = 0;
  binding: Binding | undefined = undefined;
  /** What must not be entered twice at once. A node with parameters has none, since it may recurse. */
  identity: object | undefined = undefined;

  before: readonly Step[] = NONE;
  type: Class | undefined = undefined;
  after: readonly Step[] = NONE;
  /** Gives the hooks for the finished value, which may depend on its class and on which of them have seen it. */
  pickHooks: ((value: unknown) => readonly Step[]) | undefined = undefined;

  /** What the plan shows of the value: that it has just been constructed, or that somebody else has it already. */
  origin: 'constructed' | 'borrowed' | 'unknown' = 'unknown';
  /** Of a bound singleton: the extenders that its key had when this was planned. */
  extenders: readonly Hook[] | undefined = undefined;
  /** Nothing at or below this node can return a promise, and every singleton there is built. */
  sync = true;
  /** All there is to do is to construct `type` from the inputs. Set once that has been done the long way. */
  isSimple = false;
  /** The most keys on any path down from here. */
  height = 0;
  /** The next node on the way to something scoped: an input, or this one. */
  needsScope: Node | undefined = undefined;

  /** How many more runs are interpreted before it is compiled. Negative if it is not going to be. */
  runsUntilHot = -1;
  /** How many programs it has been written into. */
  copies = 0;
  /** The identities of the nodes that the program runs itself. */
  inlined: readonly unknown[] = NONE;

  constructor(
    /** Its name in a path. */
    readonly key: Key | undefined,
    public inputs: readonly Node[] = NONE,
    public create?: Step,
  ) {}

  /** The node whose value this one passes on, if it forwards. */
  get target(): Node | undefined {
    return this.type === undefined && this.create === undefined ? this.inputs[0] : undefined;
  }

  /** Whether it has steps or hooks for its finished value. */
  get hasAfter(): boolean {
    return this.after.length > 0 || this.pickHooks !== undefined;
  }

  /** Whether there is anything to do once the value has been created, if only to note that its binding has given one. */
  get needsCompleting(): boolean {
    return this.hasAfter || this.binding?.resolved === false;
  }

  forwardTo(target: Node): this {
    this.inputs = [target];
    this.origin = target.ready || target.lifetime !== 'transient' ? 'borrowed' : target.origin;
    return this;
  }

  /** Works out what follows from the inputs and steps. Called once they are all in place. */
  seal(): this {
    const { inputs } = this;
    let below = 0;
    // Until the engine has optimised it, an iterator costs a start-up several times what an index does.
    for (let at = 0; at < inputs.length; at++) {
      const input = inputs[at]!;
      if (!input.ready && input.height > below) below = input.height;
      if (input.needsScope) this.needsScope ??= input;
    }
    this.height = below + (this.key === undefined ? 0 : 1);
    if (this.lifetime === 'scoped') this.needsScope = this;
    this.review();
    return this;
  }

  /** A node becomes synchronous once the singletons that it waited for are built. */
  review(): void {
    const isPlain = this.before.length === 0 && !this.hasAfter && (this.create?.timing ?? 'plain') === 'plain';
    this.sync = isPlain && this.lifetime !== 'singleton' && this.inputs.every(isSync);
  }

  settle(value: unknown): this {
    this.ready = this.sync = true;
    this.value = value;
    return this;
  }
}

function isSync(node: Node): boolean {
  return node.sync;
}

/** A node that is no key's, and only turns its inputs into a value. */
export function computed(inputs: readonly Node[], run: Step['run']): Node {
  return new Node(undefined, inputs, plain(run)).seal();
}

export function constant(value: unknown, key?: Key): Node {
  return new Node(key).settle(value);
}

/** The plan of a singleton that is in no registry. It is still to be sealed. */
export function unboundSingleton(key: Key, ownerDepth: number, create: Step): Node {
  const node = new Node(key, NONE, create);
  node.binding = node.identity = new Binding(key, 'factory', 'singleton');
  node.lifetime = 'singleton';
  node.ownerDepth = ownerDepth;
  return node;
}

/** The nodes from `from` down to `to`, both included; none if `to` is not below it. */
export function pathBetween(from: Node, to: Node | undefined, seen = new Set<Node>()): Node[] {
  if (from === to) return [from];
  if (seen.has(from)) return [];
  seen.add(from);
  for (const input of from.inputs) {
    const rest = pathBetween(input, to, seen);
    if (rest.length > 0) return [from, ...rest];
  }
  return [];
}

/** The nodes from this one down along `next`, for as long as it leads somewhere new. */
export function pathAlong(node: Node, next: (node: Node) => Node | undefined): Node[] {
  const nodes = [node];
  for (let below = next(node); below && below !== nodes.at(-1); below = next(below)) nodes.push(below);
  return nodes;
}

/** The keys along a path. A node that only wraps another of the same key adds nothing to it. */
export function keysOf(nodes: readonly Node[]): Key[] {
  const wraps = (outer: Node | undefined, node: Node): boolean => outer?.key === node.key && outer?.inputs[0] === node;
  return nodes.flatMap((node, at) => (node.key === undefined || wraps(nodes[at - 1], node) ? [] : [node.key]));
}
