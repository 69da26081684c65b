import type { Container } from '../container/container.js';
import type { Dependency } from '../metadata/dependencies.js';
import { describe } from './diagrams.js';
import { type GraphEdge, graphOf } from './graph.js';
import { Survey, briefOf } from './survey.js';

const REASONS: Record<GraphEdge['reason'], string> = {
  declared: 'as declared',
  type: 'by its type',
  rule: 'by a contextual rule',
  default: 'its default value',
  concrete: 'by the binding',
};

/**
 * A tree, as text, of what would be injected into a key and why, followed by any faults. It constructs nothing.
 *
 * @example
 * console.log(explain(container, Signup));
 */
export function explain(container: Container, key: Dependency): string {
  const survey = new Survey(container, briefOf('explain', container, [key]));
  const { roots, nodes, edges } = graphOf(survey);
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const needs = new Map(nodes.map(({ id }) => [id, [] as GraphEdge[]]));
  for (const edge of edges) needs.get(edge.from)!.push(edge);

  const lines: string[] = [];
  const shown = new Set<string>();
  const todo = roots.map((id): [id: string, lead: string, indent: string, edge?: GraphEdge] => [id, '', '']).reverse();
  for (let item = todo.pop(); item; item = todo.pop()) {
    const [id, lead, indent, edge] = item;
    const node = byId.get(id)!;
    const below = needs.get(id)!;
    const isRepeat = shown.has(id) && below.length > 0;
    const why = edge ? `: ${[REASONS[edge.reason], ...edge.through].join(', ')}` : '';
    const name = `${edge?.parameter === undefined ? '' : `${edge.parameter} = `}${node.key}`;
    const kind = node.key.startsWith('(') ? '' : ` (${describe(node)})`;
    lines.push(
      `${lead}${name}${kind}${why}${node.faults.map((code) => ` ✗ ${code}`).join('')}${isRepeat ? ' (see above)' : ''}`,
    );
    shown.add(id);
    if (isRepeat) continue;
    below.toReversed().forEach((each, fromEnd) => {
      todo.push([each.to, indent + (fromEnd === 0 ? '└─ ' : '├─ '), indent + (fromEnd === 0 ? '   ' : '│  '), each]);
    });
  }
  return [lines.join('\n'), ...[...survey.findings.problems.values()].map(({ message }) => message)].join('\n\n');
}
