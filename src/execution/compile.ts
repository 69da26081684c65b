import { NONE } from '../keys.js';
import { keep } from '../ownership/keeping.js';
import type { Store } from '../ownership/store.js';
import type { Node } from '../plan/node.js';
import type { Frame } from './frame.js';
import { Pending, continueWith } from './pending.js';
import { complete, perform, run } from './run.js';
import { share } from './sharing.js';

export type Program = (store: Store, frame: Frame) => unknown;

/** The most nodes written into one program. Those beyond it are run as they were. */
const BUDGET = 300;

/** A node that is in this many programs gets one of its own, which the rest call. Hundreds of copies warm up slowly. */
const MOST_COPIES = 3;

let isForbidden = false;
let programs = 0;

/**
 * Generated code neither looks for cycles nor expects a scoped value to be half built. Where either could be, the
 * interpreter runs instead.
 */
export function hasProgramFor(frame: Frame): boolean {
  const { start, store, mode } = frame;
  if (start.program === undefined || (frame.outer !== undefined && mayLoop(frame))) return false;
  // `make` refuses what is half built, but only a synchronous plan is sure to begin no build that would wait for it.
  return start.needsScope === undefined || store.awaits === 0 || (mode === 'sync' && start.sync);
}

function mayLoop(frame: Frame): boolean {
  for (let inner = frame; inner.outer !== undefined; inner = inner.outer) {
    if (frame.start.inlined.includes(inner.callerNode?.identity ?? null)) return true;
  }
  return false;
}

/** For a scoped value whose build began while the program ran. The code that needs it has no way to wait. */
function runNow(node: Node, store: Store, frame: Frame): unknown {
  frame.node = node;
  return run(node, store, frame.branch('sync', store));
}

/** Writes a program's source from numbers and fixed text alone. Everything else goes in as a constant. */
class Writer {
  readonly constants = new Map<unknown, string>();
  readonly identities = new Set<unknown>();
  readonly names = new Map<Node, string>();
  readonly functions: string[] = [];
  readonly written = new Set<Node>();
  private size = 0;

  constructor(private readonly root: Node) {}

  /** A function of the store `s` and the frame `f`. */
  function(lines: string[], result: string, parameters = 's,f'): string {
    return `(${parameters})=>{${lines.join(';')};return ${result}}`;
  }

  /** Writes the lines that get a node's value, and gives the expression for it. */
  get(node: Node, lines: string[]): string {
    // A Map would take -0 for 0.
    if (node.ready) return node.value === 0 ? `${this.ref(node)}.value` : this.ref(node.value);
    const fits = (this.size += 1) + node.inputs.length <= BUDGET;
    if (fits && node.lifetime === 'transient' && node.before.length === 0) {
      if (node === this.root || node.inputs.length === 0 || node.copies < MOST_COPIES) return this.produce(node, lines);
      if (node.program === undefined) compile(node);
      for (const identity of node.inlined) this.identities.add(identity);
      return this.assign(lines, `${this.ref(node.program)}(s,f)`);
    }
    if (!fits || node.lifetime !== 'scoped' || node.before.length > 0) return this.assign(lines, this.call(run, node));
    const name = this.scoped(node);
    return this.assign(lines, node.sync ? `${name}(s,f)` : this.call(share, node, name));
  }

  private produce(node: Node, lines: string[]): string {
    const args = node.inputs.map((input) => this.get(input, lines));
    const waits = args.filter((_, at) => !node.inputs[at]!.sync).map((arg) => `${arg} instanceof ${this.ref(Pending)}`);
    this.identities.add(node.identity);
    this.written.add(node);
    if (waits.length === 0) return this.assign(lines, this.create(node, args));
    // The same work once more, as a function to go on with when the pending arguments are there.
    const resume = `r${this.functions.length}`;
    this.functions.push(
      `const ${resume}=(a,f,s=f.store)=>${this.create(
        node,
        args.map((_, at) => `a[${at}]`),
      )}`,
    );
    return this.assign(
      lines,
      `${waits.join('||')}?${this.ref(continueWith)}([${args.join()}],f,${resume}):${this.create(node, args)}`,
    );
  }

  private create(node: Node, args: string[]): string {
    const { type, create } = node;
    const list = args.length > 0 ? `[${args.join()}]` : this.ref(NONE);
    let value = args[0]!;
    if (type) value = `new ${this.ref(type)}(${args.join()})`;
    else if (create?.timing === 'plain') value = `${this.ref(create.run)}(${list},s.container)`;
    else if (create) value = `${this.ref(perform)}(${this.ref(node)},${this.ref(create)},s,f,${list})`;
    if (type || create) value = `(f.node=${this.ref(node)},${value})`;
    return node.needsCompleting ? this.call(complete, node, value) : value;
  }

  /**
   * A scoped node is a function of its own, so that it is written once however many nodes need it. If nothing in it can
   * wait, the function keeps the value too. Otherwise it only produces the value, for `share`.
   */
  private scoped(node: Node): string {
    let name = this.names.get(node);
    if (name !== undefined) return name;
    this.names.set(node, (name = `g${this.names.size}`));
    const id = this.ref(node.binding);
    const lines = node.sync
      ? [`const e=s.find(${id})`, `if(e!==undefined)return e.build===undefined?e.value:${this.call(runNow, node)}`]
      : [];
    const value = this.produce(node, lines);
    if (node.sync) lines.push(`${this.ref(keep)}(s,${this.ref(node)},${value})`);
    this.functions.push(`const ${name}=${this.function(lines, value, node.sync ? 's,f' : 'n,s,f')}`);
    return name;
  }

  private call(fn: unknown, node: Node, last = ''): string {
    return `${this.ref(fn)}(${this.ref(node)},s,f,${last})`;
  }

  private assign(lines: string[], expression: string): string {
    return `v${lines.push(`const v${lines.length}=${expression}`) - 1}`;
  }

  private ref(value: unknown): string {
    if (!this.constants.has(value)) this.constants.set(value, `k${this.constants.size}`);
    return this.constants.get(value)!;
  }
}

/**
 * Gives a plan its program: one generated function, which calls the constructors directly and the interpreter for
 * anything else. Where the runtime forbids generated code, it does nothing.
 */
export function compile(root: Node): void {
  if (isForbidden) return;
  const writer = new Writer(root);
  const lines: string[] = [];
  const main = writer.function(lines, writer.get(root, lines));
  const { constants, functions, identities } = writer;
  // The number keeps the engine from sharing one function's type feedback between plans of the same shape.
  const source = `"use strict";const[${[...constants.values()].join()}]=k;${functions.join(';')};return ${main}//${programs++}`;
  let link: (constants: unknown[]) => Program;
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- generating code is this module's job
    link = new Function('k', source) as typeof link;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    isForbidden = true;
    return;
  }
  root.program = link([...constants.keys()]);
  root.inlined = [...identities];
  for (const node of writer.written) node.copies++;
}
