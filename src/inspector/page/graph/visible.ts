// The graph as it is drawn: a bin that is closed stands for all that is in it.
import type { Graph, GraphLink } from '../../../core/graph.js';

export interface VisibleNode {
  readonly id: string;
  readonly kind: 'element' | 'closed-bin' | 'open-bin';
  /** Its id without that of its bin. */
  readonly name: string;
  readonly type: string;
  readonly bin: string | undefined;
  /** The elements that it stands for. */
  readonly elements: string[];
}

export interface VisibleEdge {
  readonly from: string;
  readonly to: string;
  readonly feedback: boolean;
  /** Indexes into the graph's links, one for each output that feeds it. */
  readonly links: number[];
}

export function padName({ element, pad }: GraphLink['from']): string {
  return `${element}.${pad}`;
}

function edgesOf({ links }: Graph, standsFor: (id: string) => string): VisibleEdge[] {
  const edges = new Map<string, VisibleEdge>();
  links.forEach((link, index) => {
    const [from, to] = [standsFor(link.from.element), standsFor(link.to.element)];
    if (from === to) return;
    const key = JSON.stringify([from, to]);
    const known = edges.get(key)?.links ?? [];
    if (known.some((each) => padName(links[each].from) === padName(link.from))) return;
    edges.set(key, {
      from,
      to,
      feedback: link.feedback || (edges.get(key)?.feedback ?? false),
      links: [...known, index],
    });
  });
  return [...edges.values()];
}

export function visibleGraph(
  graph: Graph,
  open: ReadonlySet<string>,
): { nodes: VisibleNode[]; edges: VisibleEdge[] } {
  const all = [...graph.bins, ...graph.elements];
  const binOf = new Map(all.map(({ id, bin }) => [id, bin]));
  const standsFor = (id: string): string => {
    let outermost = id;
    for (let bin = binOf.get(id); bin !== undefined; bin = binOf.get(bin))
      if (!open.has(bin)) outermost = bin;
    return outermost;
  };
  const nodes = new Map<string, VisibleNode>();
  all.forEach(({ id, type, bin }, index) => {
    const kind = index >= graph.bins.length ? 'element' : open.has(id) ? 'open-bin' : 'closed-bin';
    const name = bin !== undefined && id.startsWith(`${bin}/`) ? id.slice(bin.length + 1) : id;
    if (standsFor(id) === id) nodes.set(id, { id, kind, name, type, bin, elements: [] });
  });
  for (const { id } of graph.elements) nodes.get(standsFor(id))?.elements.push(id);
  return { nodes: [...nodes.values()], edges: edgesOf(graph, standsFor) };
}
