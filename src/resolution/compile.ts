import { NONE, type Node } from './node.js';
import { apply, complete, perform, run } from './run.js';
import type { Scope } from './scope.js';
import { stack } from './stack.js';

type Program = (scope: Scope) => unknown;

/** The most nodes written into one function. Those beyond it are run as they were. */
const BUDGET = 300;

let isForbidden = false;
let programs = 0;

/**
 * Turns a plan into one function that calls the constructors directly; `undefined` where the runtime forbids that.
 * The source is made of numbers and fixed text alone: everything else goes in as a constant.
 *
 * It serves only an outermost `make`, where nothing waits and no cycle can have begun.
 */
export function compile(root: Node): Program | undefined {
  if (isForbidden) return undefined;
  const constants = new Map<unknown, string>();
  const getters = new Map<Node, string>();
  const functions: string[] = [];
  let size = 0;

  const ref = (value: unknown): string => {
    if (!constants.has(value)) constants.set(value, `k${constants.size}`);
    return constants.get(value)!;
  };

  /** Writes the lines that get a node's value, and gives the expression for it. */
  const get = (node: Node, lines: string[]): string => {
    // A Map would take -0 for 0.
    if (node.ready) return node.value === 0 ? `${ref(node)}.value` : ref(node.value);
    const isInline = ++size <= BUDGET && (node.lifetime === 'transient' || (node.lifetime === 'scoped' && node.sync));
    if (isInline && node.lifetime === 'transient') return produce(node, lines);
    return assign(lines, isInline ? `${getter(node)}(s)` : `${ref(run)}(${ref(node)},s)`);
  };

  const assign = (lines: string[], expression: string): string => {
    lines.push(`const v${lines.length}=${expression}`);
    return `v${lines.length - 1}`;
  };

  const produce = (node: Node, lines: string[]): string => {
    if (node.inputs.length > BUDGET) return assign(lines, `${ref(run)}(${ref(node)},s)`);
    const { type, create, before, after, binding } = node;
    if (before.length > 0) lines.push(`${ref(apply)}(${ref(node)},${ref(before)},s)`);
    const args = node.inputs.map((input) => get(input, lines));
    const list = args.length > 0 ? `[${args.join()}]` : ref(NONE);
    let value = args[0]!;
    if (type || create?.timing === 'plain') {
      lines.push(`${ref(stack)}.at=${ref(node)}`);
      value = assign(lines, type ? `new ${ref(type)}(${args.join()})` : `${ref(create!.run)}(${list},s.container,s)`);
    } else if (create) {
      value = assign(lines, `${ref(perform)}(${ref(node)},${ref(create)},s,${list})`);
    }
    const isPlain = after.length === 0 && binding?.resolved !== false;
    return isPlain ? value : assign(lines, `${ref(complete)}(${ref(node)},s,${value})`);
  };

  /** A scoped node is a function of its own, so that it is written once however many nodes need it. */
  const getter = (node: Node): string => {
    if (getters.has(node)) return getters.get(node)!;
    const name = `g${getters.size}`;
    const id = ref(node.binding);
    const slow = `${ref(run)}(${ref(node)},s)`;
    getters.set(node, name);
    const lines = [`const e=s.find(${id})`, `if(e!==undefined)return e.build===undefined?e.value:${slow}`];
    const value = produce(node, lines);
    lines.push(`s.add(${id},${value},${node.fresh || `s.adopts(${value})`})`);
    functions.push(`const ${name}=${node.inputs.length > BUDGET ? `s=>${slow}` : body(lines, value)}`);
    return name;
  };

  const body = (lines: string[], value: string): string => `s=>{${lines.join(';')};return ${value}}`;

  const lines: string[] = [];
  const main = body(lines, get(root, lines));
  // The number keeps the engine from sharing one function's type feedback between plans of the same shape.
  const source = `"use strict";const[${[...constants.values()].join()}]=k;${functions.join(';')};return ${main}//${programs++}`;
  let link: (constants: unknown[]) => Program;
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- generating code is this module's job
    link = new Function('k', source) as typeof link;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    isForbidden = true;
    return undefined;
  }
  return link([...constants.keys()]);
}
