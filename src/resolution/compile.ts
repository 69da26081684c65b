import { NONE, type Node } from './node.js';
import { Pending } from './pending.js';
import { complete, createWhenReady, perform, run } from './run.js';
import type { Scope } from './scope.js';
import type { Frame } from './stack.js';

/** The most nodes written into one program. Those beyond it are run as they were. */
const BUDGET = 300;

let isForbidden = false;
let programs = 0;

/** A plan as one generated function, which calls the constructors directly and the interpreter for anything else. */
export class Program {
  constructor(
    readonly run: (scope: Scope, frame: Frame) => unknown,
    private readonly identities: ReadonlySet<unknown>,
  ) {}

  /** The generated code does not look for cycles. Where it could close one, the interpreter runs instead. */
  mayLoopIn(frame: Frame): boolean {
    for (let inner = frame; inner.outer !== undefined; inner = inner.outer) {
      if (this.identities.has(inner.from?.identity ?? null)) return true;
    }
    return false;
  }
}

/** Writes a program's source from numbers and fixed text alone. Everything else goes in as a constant. */
class Writer {
  readonly constants = new Map<unknown, string>();
  readonly identities = new Set<unknown>();
  readonly getters = new Map<Node, string>();
  readonly functions: string[] = [];
  private size = 0;

  /** A function of the scope `s` and the frame `f`. */
  function(lines: string[], result: string): string {
    return `(s,f)=>{${lines.join(';')};return ${result}}`;
  }

  /** Writes the lines that get a node's value, and gives the expression for it. */
  get(node: Node, lines: string[]): string {
    // A Map would take -0 for 0.
    if (node.ready) return node.value === 0 ? `${this.ref(node)}.value` : this.ref(node.value);
    const fits = (this.size += 1) + node.inputs.length <= BUDGET;
    if (fits && node.lifetime === 'transient' && node.before.length === 0) return this.produce(node, lines);
    const isInline = fits && node.lifetime === 'scoped' && node.sync;
    return this.assign(lines, isInline ? `${this.getter(node)}(s,f)` : this.call(run, node));
  }

  private produce(node: Node, lines: string[]): string {
    const { type, create } = node;
    const args = node.inputs.map((input) => this.get(input, lines));
    const list = args.length > 0 ? `[${args.join()}]` : this.ref(NONE);
    let value = args[0]!;
    if (type) value = `new ${this.ref(type)}(${args.join()})`;
    else if (create?.timing === 'plain') value = `${this.ref(create.run)}(${list},s.container,s)`;
    else if (create) value = `${this.ref(perform)}(${this.ref(node)},${this.ref(create)},s,f,${list})`;
    if (type || create) value = `(f.at=${this.ref(node)},${value})`;
    if (node.after.length > 0 || node.binding?.resolved === false) value = this.call(complete, node, value);

    const waits = args.filter((_, at) => !node.inputs[at]!.sync).map((arg) => `${arg} instanceof ${this.ref(Pending)}`);
    if (waits.length > 0) value = `${waits.join('||')}?${this.call(createWhenReady, node, list)}:${value}`;
    this.identities.add(node.identity);
    return this.assign(lines, value);
  }

  /** A scoped node is a function of its own, so that it is written once however many nodes need it. */
  private getter(node: Node): string {
    if (!this.getters.has(node)) {
      const name = `g${this.getters.size}`;
      const id = this.ref(node.binding);
      this.getters.set(node, name);
      const lines = [
        `const e=s.find(${id})`,
        `if(e!==undefined)return e.build===undefined?e.value:${this.call(run, node)}`,
      ];
      const value = this.produce(node, lines);
      lines.push(`s.add(${id},${value},${node.fresh || `s.adopts(${value})`})`);
      this.functions.push(`const ${name}=${this.function(lines, value)}`);
    }
    return this.getters.get(node)!;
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

/** `undefined` where the runtime forbids generated code. */
export function compile(root: Node): Program | undefined {
  if (isForbidden) return undefined;
  const writer = new Writer();
  const lines: string[] = [];
  const main = writer.function(lines, writer.get(root, lines));
  const { constants, functions, identities } = writer;
  // The number keeps the engine from sharing one function's type feedback between plans of the same shape.
  const source = `"use strict";const[${[...constants.values()].join()}]=k;${functions.join(';')};return ${main}//${programs++}`;
  let link: (constants: unknown[]) => Program['run'];
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- generating code is this module's job
    link = new Function('k', source) as typeof link;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    isForbidden = true;
    return undefined;
  }
  return new Program(link([...constants.keys()]), identities);
}
