import type { Container } from '../container/container.js';
import { type Class, type Key, NONE } from '../keys.js';
import type { Lifetime } from '../metadata/declarations.js';
import type { Binding } from '../registry/binding.js';
import type { Scope } from './scope.js';
import type { Frame } from './stack.js';

/** One piece of work in a node: making the value, extending it, or a hook. */
export interface Step {
  /** `'plain'` gives a value. `'open'` may give a promise, which is awaited. `'async'` is known to give one. */
  readonly timing: 'plain' | 'open' | 'async';
  /** Whether the value goes on unchanged, whatever the step returns. */
  readonly observes: boolean;
  /** Whether a user's function is handed the container. */
  readonly lends: boolean;
  readonly run: (input: never, container: Container, scope: Scope) => unknown;
}

export function plain(run: Step['run']): Step {
  return { timing: 'plain', observes: false, lends: false, run };
}

export function isAsyncFunction(fn: unknown): boolean {
  return (fn as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag] === 'AsyncFunction';
}

/** A step that calls a user's function. */
export function calling(fn: object, run: Step['run'], observes = false): Step {
  return { timing: isAsyncFunction(fn) ? 'async' : 'open', observes, lends: true, run };
}

export const MAX_DEPTH = 500;

/**
 * How to get one value: fire `before`, get the `inputs`, construct `type` or run `create` on them, then pass the result
 * through `after`. With neither `type` nor `create`, the result is the first input.
 *
 * A node holds nothing of any one scope, so scopes share it.
 */
export class Node {
  /** The value is settled for as long as this plan lasts: a constant, or a singleton that has been built. */
  ready = false;
  value: unknown = undefined;
  /** The plan from here down as generated code. */
  program: ((scope: Scope, frame: Frame) => unknown) | undefined = undefined;
  /** The frame in which the root container last ran it, once it is hot. */
  rootFrame: Frame | undefined = undefined;
  lifetime: Lifetime = 'transient';
  /** The container that keeps a singleton. */
  owner: Scope | undefined = undefined;
  binding: Binding | undefined = undefined;
  /** What must not be entered twice at once. A node with parameters has none, since it may recurse. */
  identity: object | undefined = undefined;

  before: readonly Step[] = NONE;
  type: Class | undefined = undefined;
  after: readonly Step[] = NONE;

  /** Nothing at or below this node can return a promise, and every singleton there is built. */
  sync = true;
  /** The value is always one that this node has just constructed. */
  fresh = false;
  /** All there is to do is to construct `type` from the inputs. Set once that has been done the long way. */
  isSimple = false;
  /** A factory is handed the value, and may give it back as its own. */
  exposed = false;
  /** The most keys on any path down from here. */
  height = 0;
  /** The next node on the way to something scoped: an input, or this one. */
  needsScope: Node | undefined = undefined;

  runs = 0;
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

  /** Works out what follows from the inputs and steps. Called once they are all in place. */
  seal(): this {
    let below = 0;
    for (const input of this.inputs) {
      if (!input.ready) below = Math.max(below, input.height);
      if (input.needsScope) this.needsScope ??= input;
    }
    this.height = below + (this.key === undefined ? 0 : 1);
    if (this.lifetime === 'scoped') this.needsScope = this;
    this.review();
    return this;
  }

  /** A node becomes synchronous once the singletons that it waited for are built. */
  review(): void {
    const isPlain = this.before.length + this.after.length === 0 && (this.create?.timing ?? 'plain') === 'plain';
    this.sync = isPlain && this.owner === undefined && this.inputs.every(isSync);
  }

  /**
   * Whether running it now is sure not to give a `Pending`. Even a synchronous node can meet a scoped value that an
   * earlier plan is still building, though only in a scope that is busy.
   */
  isImmediate(scope: Scope, frame: Frame): boolean {
    return this.sync && (this.needsScope === undefined || scope.busy === 0 || frame.mode === 'refuse');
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

/** The nodes from `from` down to `to`, both included; none if `to` is not below it. */
export function trace(from: Node, to: Node | undefined, seen = new Set<Node>()): Node[] {
  if (from === to) return [from];
  if (seen.has(from)) return [];
  seen.add(from);
  for (const input of from.inputs) {
    const rest = trace(input, to, seen);
    if (rest.length > 0) return [from, ...rest];
  }
  return [];
}

/** The nodes from this one down along `next`, for as long as it leads somewhere new. */
export function follow(node: Node, next: (node: Node) => Node | undefined): Node[] {
  const nodes = [node];
  for (let below = next(node); below && below !== nodes.at(-1); below = next(below)) nodes.push(below);
  return nodes;
}

/** The keys along a path. A node that only wraps another of the same key adds nothing to it. */
export function keysOf(nodes: readonly Node[]): Key[] {
  const wraps = (outer: Node | undefined, node: Node): boolean => outer?.key === node.key && outer?.inputs[0] === node;
  return nodes.flatMap((node, at) => (node.key === undefined || wraps(nodes[at - 1], node) ? [] : [node.key]));
}
