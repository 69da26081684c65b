import { type ErrorCode, type Fault, loggable, messageOf } from '../errors.js';
import { KIND, type Key } from '../keys.js';
import { Node } from '../plan/node.js';
import { type Note, Planner, type Trail, keysOn } from '../planning/planner.js';

/** A wiring fault that resolution would meet. */
export interface Problem {
  readonly code: ErrorCode;
  /** The keys that lead to it, outermost first. As JSON, it gives their names. */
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
  readonly problems: Map<string, Problem>;
  /** Faults that the program may make good as it runs, and whatever else could not be checked. */
  readonly doubts: Map<string, { message: string; path: readonly Key[] }>;
  readonly postponed: Postponed[] = [];
  /** The path to the `lazy` or `factory` whose target is being planned. */
  prefix: readonly Key[] = [];
  /** Faults that this accepts are not problems. */
  tolerates: ((fault: Fault, path: readonly Key[]) => boolean) | undefined;
  /** While this is set, a fault is only a doubt, and this says why. */
  doubt: string | undefined;
  /** Set for a child that is checked on its parent's behalf. It says which keys are the child's own doing. */
  isChildsOwn: ((key: Key) => boolean) | undefined;
  readonly #ids: Map<unknown, number>;

  /** What an earlier inspection found is added to, and not found again. */
  constructor(earlier?: Findings) {
    this.problems = earlier?.problems ?? new Map<string, Problem>();
    this.doubts = earlier?.doubts ?? new Map<string, Problem>();
    this.#ids = earlier ? earlier.#ids : new Map<unknown, number>();
  }

  addDoubt(message: string, path: readonly Key[], identity = `${message} ${this.idOf(path.at(-1))}`): void {
    if (!this.doubts.has(identity)) this.doubts.set(identity, { message, path });
  }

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
    if (this.problems.has(identity)) return;
    const message = messageOf(fault, path) + (this.isChildsOwn ? '\n  This is so on a child container.' : '');
    const isInherited = this.isChildsOwn && !path.some(this.isChildsOwn);
    const doubt = this.doubt ?? (isInherited ? 'Ignore this if no child is asked for it.' : undefined);
    if (doubt !== undefined) return this.addDoubt(`${message}\n  ${doubt}`, path, identity);
    this.doubts.delete(identity);
    this.problems.set(identity, { code, path: loggable(path), message });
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
  override cachedIfBound(): undefined {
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
