import { type Method, boundMethod, isMethod, keyToCallOn, planArgumentsOf } from '../container/calls.js';
import type { Container } from '../container/container.js';
import { checkContainer } from '../container/current.js';
import { check } from '../errors.js';
import type { Callable } from '../keys.js';
import { type Dependency, isDependency } from '../metadata/dependencies.js';
import { type Node, pathAlong } from '../plan/node.js';
import type { Planner } from '../planning/planner.js';
import { probe } from '../probes.js';

/** What a program asks for directly: a dependency, or a method that it calls. */
export type Root = Dependency | Method;

export function isRoot(value: unknown): value is Root {
  return isDependency(value) || isMethod(value);
}

export function checkRoots(caller: string, container: Container, roots: readonly Root[] | undefined): void {
  checkContainer(caller, container);
  check(roots === undefined || Array.isArray(roots), caller, 'an array of keys as its roots', roots);
  for (const root of roots ?? []) check(isRoot(root), caller, "keys, or [Class, 'method'] pairs", root);
}

/** The plans that a root runs. */
interface Planned {
  /** Of the dependency, or of the object whose method is called. */
  readonly value: Node | undefined;
  /** Of the method's arguments. */
  readonly call?: Node;
  /** Set if the method will be known only when its object exists. */
  readonly isUnknown?: boolean;
}

export function planRoot(planner: Planner, root: Root): Planned {
  if (!isMethod(root)) return { value: planner.plan(root) };
  const key = keyToCallOn(root);
  const value = key === undefined ? undefined : planner.plan(key);
  const object = value ? likenessOf(value, key) : (root[0] as object);
  if (boundMethod(planner.registry, root, object)) return { value };
  const method = probe(object, root[1]);
  if (typeof method !== 'function') return { value, isUnknown: true };
  return { value, call: planArgumentsOf(planner, method as Callable, object, root[1]) };
}

/** What has the methods of a plan's value: the value itself, or the prototype of its class or else of its key. */
function likenessOf(node: Node, key: unknown): object | undefined {
  const { ready, value, binding } = pathAlong(node, ({ target }) => target).at(-1)!;
  return (ready ? value : probe(binding?.source === 'class' ? binding.target : key, 'prototype')) as object | undefined;
}
