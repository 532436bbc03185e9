import { graphlib, layout } from '@dagrejs/dagre';
import type { Graph } from '../../../core/graph.js';
import { type VisibleEdge, visibleGraph, type VisibleNode } from './visible.js';

const COLUMN_GAP = { least: 24, most: 130 };
const NODE_HEIGHT = 44;
const LABEL = { width: 70, height: 12 };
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

/** Level at each point, so that links leave and reach their elements from the side. */
function curveThrough([first, ...rest]: readonly Point[]): string {
  const steps = rest.map(({ x, y }, index) => {
    const before = rest[index - 1] ?? first;
    const middle = (before.x + x) / 2;
    return `C${middle},${before.y} ${middle},${y} ${x},${y}`;
  });
  return `M${first.x},${first.y}${steps.join('')}`;
}

/** Where a link from `other` meets the side of a node. */
function sideOf({ x, y, width }: PlacedNode, other: Point): Point {
  const reach = NODE_HEIGHT / 2 - 8;
  const rise = other.y - y;
  return { x: x + (Math.sign(other.x - x) * width) / 2, y: y + (reach * rise) / (Math.abs(rise) + reach) };
}

/** dagre routes through the centres of columns, where a level stretch keeps a link clear of the nodes. */
function route(from: PlacedNode, via: readonly Point[], to: PlacedNode): string {
  const [first, last] = [sideOf(from, via[0]), sideOf(to, via[via.length - 1])];
  const stretch = (x: number, towards: Point): number =>
    x + Math.sign(towards.x - x) * Math.min(LABEL.width / 2, Math.abs(towards.x - x) / 3);
  const levelled = via.flatMap(({ x, y }, index) => [
    { x: stretch(x, via[index - 1] ?? first), y },
    { x: stretch(x, via[index + 1] ?? last), y },
  ]);
  return curveThrough([first, ...levelled, last]);
}

function layOutWith(graph: Graph, open: ReadonlySet<string>, ranksep: number): Layout {
  const { nodes, edges } = visibleGraph(graph, open);
  const drawing = new graphlib.Graph({ compound: true, multigraph: true });
  drawing.setGraph({
    rankdir: 'LR',
    nodesep: 20,
    edgesep: open.size > 0 ? 16 : 4,
    ranksep,
    marginx: 16,
    marginy: 20,
  });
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
  const placed = new Map<string, PlacedNode>(
    nodes.map((node) => [node.id, { ...drawing.node(key(node.id)), ...node }]),
  );
  const { width = 0, height = 0 } = drawing.graph();
  return {
    width,
    height,
    nodes: [...placed.values()],
    edges: edges.map((edge, index) => {
      const { x, y, points } = drawing.edge(ends[index]);
      const via = (edge.feedback ? points.toReversed() : points).slice(1, -1);
      const [from, to] = [edge.from, edge.to].map((id) => placed.get(id) as PlacedNode);
      return { ...edge, x, y, path: route(from, via, to) };
    }),
  };
}

/** Spreads the columns out if there is room. */
export function layOut(graph: Graph, open: ReadonlySet<string>, room: number): Layout {
  const tight = layOutWith(graph, open, COLUMN_GAP.least);
  const gaps = new Set(tight.nodes.filter(({ kind }) => kind !== 'open-bin').map(({ x }) => x)).size - 1;
  if (tight.width >= room || gaps < 1) return tight;
  return layOutWith(graph, open, Math.min(COLUMN_GAP.most, COLUMN_GAP.least + (room - tight.width) / gaps));
}
