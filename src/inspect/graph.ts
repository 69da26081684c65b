import type { Container } from '../container/container.js';
import type { ErrorCode } from '../errors.js';
import { type Class, KIND, type Key, isKey, nameOf } from '../keys.js';
import type { Lifetime } from '../metadata/declarations.js';
import type { Dependency } from '../metadata/dependencies.js';
import { detailsOf } from '../metadata/token.js';
import type { Node } from '../plan/node.js';
import { nameAt } from '../planning/dependencies.js';
import type { Note } from '../planning/planner.js';
import type { Binding } from '../registry/binding.js';
import { Survey, briefOf } from './survey.js';

/** One key, or one value that has no key. */
export interface GraphNode {
  /** Unique in the graph, even where names are not. */
  readonly id: string;
  /** The key's name. */
  readonly key: string;
  readonly lifetime: Lifetime;
  /** Where its value comes from. */
  readonly source: 'class' | 'key' | 'factory' | 'instance' | 'supplied' | 'deferred' | 'value' | 'missing';
  /** The name of the class or key that it is bound to. */
  readonly concrete?: string;
  /** The codes of the problems that end here. */
  readonly faults: readonly ErrorCode[];
}

/** One node's need of another. */
export interface GraphEdge {
  readonly from: string;
  readonly to: string;
  /** What chose the target: a declaration, the emitted type, a contextual rule, a default value, or a binding. */
  readonly reason: 'declared' | 'type' | 'rule' | 'default' | 'concrete';
  /** The name of the parameter or property, or else the parameter's position. */
  readonly parameter?: string;
  /** What lies between the two, outermost first: `lazy`, `optional`, `tagged 'reports'`, `alias 'db'`, and so on. */
  readonly through: readonly string[];
}

/** What depends on what, as plain JSON data. */
export interface Graph {
  /** The ids of the nodes that were asked for. */
  readonly roots: readonly string[];
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
}

type Route = Omit<GraphEdge, 'from' | 'to'>;

const SOURCES: Record<Binding['source'], GraphNode['source']> = {
  class: 'class',
  forward: 'key',
  alias: 'key',
  layer: 'key',
  unownedLayer: 'key',
  factory: 'factory',
  scopeFactory: 'factory',
  instance: 'instance',
  value: 'value',
  supplied: 'supplied',
  scopeInstance: 'supplied',
};

function extended(route: Route, note: Note | undefined): Route {
  const through = (step: string): Route => ({ ...route, through: [...route.through, step] });
  switch (note?.reason) {
    case 'declared':
    case 'type':
    case 'default':
      return { ...route, reason: note.reason, parameter: String(nameAt(note.place) ?? note.place.position) };
    case 'rule':
      return { ...route, reason: 'rule' };
    case 'alias':
      return through(`alias ${nameOf(note.name)}`);
    case 'modifier': {
      const kind = note.modifier[KIND];
      return through(kind === 'tagged' || kind === 'config' ? `${kind} ${nameOf(note.modifier.of)}` : kind);
    }
    default:
      return route;
  }
}

/** Reads a survey's plans as a graph. Plans have nodes for edges and wrappers too, which a reader has no use for. */
class Drawing {
  readonly nodes = new Map<unknown, GraphNode>();
  readonly edges = new Map<string, GraphEdge>();
  readonly #faults = new Map<Key | undefined, Set<ErrorCode>>();
  /** Plan nodes whose edges are to be drawn. It grows as it is worked through. */
  readonly #open = new Map<Node, string>();

  constructor(private readonly survey: Survey) {
    for (const { code, path } of survey.findings.problems.values()) {
      const holder = code === 'CAPTIVE' ? path.findLast((key) => this.#isSingleton(key)) : path.at(-1);
      this.#faults.set(holder, (this.#faults.get(holder) ?? new Set<ErrorCode>()).add(code));
    }
  }

  draw(): Graph {
    const start: Route = { reason: 'concrete', through: [] };
    const roots = this.survey.roots.flatMap((root) => this.#ends(root, start).map(([id]) => id));
    for (const [node, from] of this.#open) {
      node.inputs.forEach((input, at) => {
        for (const [to, route] of this.#ends(input, start)) {
          this.edges.set(`${from} ${at} ${to}`, { from, to, ...route });
        }
      });
    }
    return { roots: [...new Set(roots)], nodes: [...this.nodes.values()], edges: [...this.edges.values()] };
  }

  #isSingleton(key: Key): boolean {
    const { registry, settings } = this.survey.planner;
    return (registry.binding(key) ?? settings.implied.get(key as Class))?.lifetime === 'singleton';
  }

  /** The graph nodes that a plan node amounts to. */
  #ends(node: Node, route: Route): [id: string, route: Route][] {
    const { notes, faults } = this.survey.findings;
    const note = notes.get(node);
    const { key, binding } = node;
    if (note?.reason === 'deferred' && !note.failure) {
      return [[this.#add(note.request.key, nameOf(note.request.key), 'deferred'), route]];
    }
    const below = this.survey.below(node);
    // A rule that forwards, or an extender's layer, is no place of its own.
    const isPassage =
      binding !== undefined &&
      SOURCES[binding.source] === 'key' &&
      binding.home === undefined &&
      !detailsOf(key)?.implied;
    if (below.length > 0 && (isPassage || (key === undefined && binding === undefined))) {
      return below.flatMap((input) => this.#ends(input, extended(route, note)));
    }
    const fault = faults.get(node);
    if (fault?.passing === 'expected') return [[this.#add(node, '(passed by the caller)', 'value'), route]];
    if (binding === undefined) {
      if (key !== undefined) {
        return [[this.#add(key, nameOf(key), fault ? 'missing' : 'instance', undefined, key), route]];
      }
      const name = fault ? '(unknown)' : node.ready && node.value === undefined ? '(nothing)' : '(a value)';
      return [[this.#add(node, name, fault ? 'missing' : 'value'), route]];
    }
    const name = key === undefined ? `(a ${binding.source})` : nameOf(key);
    const id = this.#add(binding, name, SOURCES[binding.source], binding, key);
    if (binding.source !== 'value') this.#open.set(node, id);
    return [[id, route]];
  }

  #add(identity: unknown, name: string, source: GraphNode['source'], binding?: Binding, key?: Key): string {
    if (!this.nodes.has(identity)) {
      const lifetime = binding?.lifetime ?? 'transient';
      const concrete =
        (source === 'class' || source === 'key') && isKey(binding!.target) ? { concrete: nameOf(binding!.target) } : {};
      const faults = key === undefined ? [] : [...(this.#faults.get(key) ?? [])];
      this.nodes.set(identity, { id: `n${this.nodes.size}`, key: name, lifetime, source, ...concrete, faults });
    }
    return this.nodes.get(identity)!.id;
  }
}

export function graphOf(survey: Survey): Graph {
  return new Drawing(survey).draw();
}

/** What the roots depend on, or with no roots what everything does. It constructs nothing. */
export function graph(container: Container, roots?: readonly Dependency[]): Graph {
  return graphOf(new Survey(container, briefOf('graph', container, roots)));
}
