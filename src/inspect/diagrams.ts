import { check } from '../errors.js';
import type { Graph, GraphEdge, GraphNode } from './graph.js';

const STYLES = {
  singleton: { fill: '#dbeafe', stroke: '#1d4ed8' },
  scoped: { fill: '#dcfce7', stroke: '#15803d' },
  transient: { fill: '#f8fafc', stroke: '#64748b' },
  fault: { fill: '#fee2e2', stroke: '#b91c1c' },
};

function checkGraph(caller: string, graph: Graph): void {
  check(Array.isArray(graph?.nodes) && Array.isArray(graph.edges), caller, 'what graph() returns', graph);
}

function styleOf({ faults, source, lifetime }: GraphNode): keyof typeof STYLES {
  return faults.length > 0 || source === 'missing' ? 'fault' : lifetime;
}

/** A node's lifetime, and its source where that is not plain from the edges. */
export function describe({ lifetime, source }: GraphNode): string {
  if (source === 'class' || source === 'key') return lifetime;
  return source === 'factory' ? `${lifetime} factory` : source;
}

function linesOf(node: GraphNode): string[] {
  return [node.key, describe(node), ...node.faults];
}

function labelOf({ reason, through }: GraphEdge): string {
  return [...(reason === 'rule' || reason === 'default' ? [reason] : []), ...through].join(', ');
}

/** A Mermaid flowchart of a graph. Colour shows lifetime, red a fault, and a dotted line leads to a key's concrete. */
export function toMermaid(graph: Graph): string {
  checkGraph('toMermaid', graph);
  // Mermaid reads Markdown, HTML and its own directives inside labels, so only the plainest characters stay as they are.
  const text = (raw: string): string =>
    raw.replace(/[^\p{L}\p{N} ,']/gu, (mark) => `#${mark < ' ' ? 32 : mark.codePointAt(0)};`);
  return [
    'flowchart LR',
    ...graph.nodes.map((node) => `  ${node.id}["${linesOf(node).map(text).join('<br>')}"]:::${styleOf(node)}`),
    ...graph.edges.map((edge) => {
      const label = labelOf(edge) && `|"${text(labelOf(edge))}"|`;
      return `  ${edge.from} ${edge.reason === 'concrete' ? '-.->' : '-->'}${label} ${edge.to}`;
    }),
    ...Object.entries(STYLES).map(
      ([name, { fill, stroke }]) => `  classDef ${name} fill:${fill},stroke:${stroke},color:#0f172a`,
    ),
    '',
  ].join('\n');
}

/** A Graphviz drawing of a graph. Colour shows lifetime, red a fault, and a dashed line leads to a key's concrete. */
export function toDot(graph: Graph): string {
  checkGraph('toDot', graph);
  const text = (raw: string): string =>
    raw
      .replace(/[\\"]/g, '\\$&')
      .replace(/&/g, '&amp;')
      .replace(/\p{Cc}/gu, ' ');
  return [
    'digraph keelson {',
    '  rankdir=LR;',
    '  node [shape=box, style="rounded,filled", fontname="Helvetica", fontsize=11];',
    '  edge [fontname="Helvetica", fontsize=9, color="#475569"];',
    ...graph.nodes.map((node) => {
      const { fill, stroke } = STYLES[styleOf(node)];
      return `  ${node.id} [label="${linesOf(node).map(text).join('\\n')}", fillcolor="${fill}", color="${stroke}"];`;
    }),
    ...graph.edges.map(
      (edge) =>
        `  ${edge.from} -> ${edge.to} [label="${text(labelOf(edge))}"${edge.reason === 'concrete' ? ', style=dashed' : ''}];`,
    ),
    '}',
    '',
  ].join('\n');
}
