import { type ErrorCode, type Fault, messageOf } from '../errors.js';
import { KIND, type Key } from '../keys.js';
import { Node } from '../plan/node.js';
import { type Note, Planner, type Trail, keysOn } from '../planning/planner.js';

/** A wiring fault that resolution would meet. */
export interface Problem {
  readonly code: ErrorCode;
  /** The keys that lead to it, outermost first. */
  readonly path: readonly Key[];
  readonly message: string;
}

/** The target of a `lazy` or `factory`, which resolution plans only when it is called. */
export interface Postponed {
  /** The same for edges that are sure to have the same target. */
  readonly id: string;
  readonly edge: Node;
  readonly path: readonly Key[];
  readonly isFactory: boolean;
  readonly plan: () => Node;
}

/** What the planners of one inspection found. */
export class Findings {
  readonly notes = new Map<Node, Note>();
  /** The nodes that stand where planning failed. */
  readonly faults = new Map<Node, Fault>();
  readonly problems = new Map<string, Problem>();
  readonly postponed: Postponed[] = [];
  /** The path to the `lazy` or `factory` whose target is being planned. */
  prefix: readonly Key[] = [];
  /** Faults that this accepts are not problems. */
  tolerates: ((fault: Fault, path: readonly Key[]) => boolean) | undefined;
  readonly #ids = new Map<unknown, number>();

  idOf(thing: unknown): number {
    if (!this.#ids.has(thing)) this.#ids.set(thing, this.#ids.size);
    return this.#ids.get(thing)!;
  }

  /** Records a fault, unless it was found before by another path. */
  report(fault: Fault, local: readonly Key[]): void {
    if (this.tolerates?.(fault, local)) return;
    const { code, summary } = fault;
    const path = [...this.prefix, ...local];
    const ids = (keys: readonly Key[]): number[] => keys.map((key) => this.idOf(key));
    let identity = `${summary} ${this.idOf(path.at(-1))}`;
    if (code === 'CIRCULAR') {
      identity = `${code} ${ids(local.slice(local.indexOf(local.at(-1)!) + 1))
        .sort()
        .join()}`;
    }
    if (code === 'TOO_DEEP') identity = code;
    if (!this.problems.has(identity)) {
      this.problems.set(identity, { code, path, message: messageOf(fault, path) });
    }
  }
}

/** The planner that resolution uses, except that it notes each edge, and goes on after a fault. */
export class Inspector extends Planner {
  constructor(
    original: Planner,
    private readonly findings: Findings,
  ) {
    super(
      original.registry,
      original.parent && new Inspector(original.parent, findings),
      original.settings,
      original.store,
    );
  }

  override get isInspecting(): boolean {
    return true;
  }

  override fail(fault: Fault, trail: Trail | undefined, below: readonly Key[] = []): Node {
    const { code } = fault;
    const path = [...keysOn(trail), ...below];
    // A loop or a missing binding is a fault of a key. The others are faults of a parameter, and have none of their own.
    const node = new Node(code === 'CIRCULAR' || below.length === 1 ? path.at(-1) : undefined);
    if (code === 'CIRCULAR') node.binding = trail?.binding;
    // Whether anybody can pass a parameter shows only once all that needs its class is known.
    if (fault.passing !== 'expected') this.findings.report(fault, path);
    this.findings.faults.set(node, fault);
    return node;
  }

  /** No short cuts, so that every edge is noted. */
  override known(): undefined {
    return undefined;
  }

  override link(node: Node, note: Note): Node {
    if (note.reason === 'deferred' && note.failure) {
      node = this.fail(note.failure, note.request.trail, [note.request.key]);
    }
    const edge = new Node(undefined, [node]).seal();
    this.findings.notes.set(edge, note);
    const kind = note.reason === 'modifier' ? note.modifier[KIND] : undefined;
    if (note.reason === 'modifier' && (kind === 'lazy' || kind === 'factory')) {
      const path = [...this.findings.prefix, ...keysOn(note.trail)];
      const id = [this, note.modifier, note.place?.consumer].map((part) => this.findings.idOf(part)).join();
      this.findings.postponed.push({
        id,
        edge,
        path,
        isFactory: kind === 'factory',
        plan: () => note.later.plan(this),
      });
    }
    return edge;
  }

  protected override canKeep(node: Node): boolean {
    // These two are faults of the way that a key was reached, not of the key.
    const code = this.findings.faults.get(this.findings.notes.has(node) ? node.inputs[0]! : node)?.code;
    return code !== 'CIRCULAR' && code !== 'TOO_DEEP';
  }
}
