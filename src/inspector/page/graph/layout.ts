import { graphlib, layout } from '@dagrejs/dagre';
import type { Graph } from '../../../core/graph.js';
import { type VisibleEdge, visibleGraph, type VisibleNode } from './visible.js';

const NODE_HEIGHT = 44;
const LABEL = { width: 70, height: 16 };
const MOST_LETTERS = 26;
/** Generous for the 12px type that names are set in. */
const LETTER_WIDTH = 7;

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are its centre. */
export type PlacedNode = VisibleNode & Point & { readonly width: number; readonly height: number };
/** `x` and `y` are the centre of its label. */
export type PlacedEdge = VisibleEdge & Point & { readonly path: string };

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly PlacedNode[];
  readonly edges: readonly PlacedEdge[];
}

export function shorten(text: string): string {
  return text.length > MOST_LETTERS ? `${text.slice(0, MOST_LETTERS - 1)}…` : text;
}

function widthOf({ name, type, kind }: VisibleNode): number {
  const letters = Math.max(
    shorten(name).length + (kind === 'closed-bin' ? 3 : 0),
    0.85 * shorten(type).length,
    9,
  );
  return 22 + LETTER_WIDTH * letters;
}

/** Rounds each corner, and keeps the ends where they are. */
function curveThrough(points: readonly Point[]): string {
  const steps = points.slice(1, -1).map(({ x, y }, index) => {
    const next = points[index + 2];
    return `Q${x},${y} ${(x + next.x) / 2},${(y + next.y) / 2}`;
  });
  const [first, second, last] = [points[0], points[1], points[points.length - 1]];
  return `M${first.x},${first.y}L${(first.x + second.x) / 2},${(first.y + second.y) / 2}${steps.join('')}L${last.x},${last.y}`;
}

export function layOut(graph: Graph, open: ReadonlySet<string>): Layout {
  const { nodes, edges } = visibleGraph(graph, open);
  const drawing = new graphlib.Graph({ compound: true, multigraph: true });
  drawing.setGraph({ rankdir: 'LR', nodesep: 26, edgesep: 10, ranksep: 22, marginx: 16, marginy: 20 });
  // Users' ids could collide with the properties of the plain objects that dagre keeps them in.
  const keys = new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
  const key = (id: string): string => keys.get(id) ?? '';
  for (const node of nodes) drawing.setNode(key(node.id), { width: widthOf(node), height: NODE_HEIGHT });
  for (const { id, bin } of nodes) if (bin !== undefined) drawing.setParent(key(id), key(bin));
  // Feedback is laid out as if it ran forwards, so that media always goes from left to right.
  const ends = edges.map(({ from, to, feedback }, index) => ({
    v: key(feedback ? to : from),
    w: key(feedback ? from : to),
    name: `e${index}`,
  }));
  ends.forEach((end, index) =>
    drawing.setEdge(end, { ...LABEL, labelpos: 'c', weight: edges[index].feedback ? 1 : 3 }),
  );
  layout(drawing);
  const { width = 0, height = 0 } = drawing.graph();
  return {
    width,
    height,
    nodes: nodes.map((node) => ({ ...drawing.node(key(node.id)), ...node })),
    edges: edges.map((edge, index) => {
      const { x, y, points } = drawing.edge(ends[index]);
      return { ...edge, x, y, path: curveThrough(edge.feedback ? points.toReversed() : points) };
    }),
  };
}
