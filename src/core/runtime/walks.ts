// Walks along the links of a running graph.
import type { Node } from './node.js';

/** Those upstream of an element, by links that are not feedback. */
export function ancestorsOf(start: Node): Set<Node> {
  const feeding = ({ inbound }: Node): Node[] =>
    inbound.flatMap(({ from, feedback }) => (feedback ? [] : from.node));
  const ancestors = new Set(feeding(start));
  for (const node of ancestors) for (const above of feeding(node)) ancestors.add(above);
  return ancestors;
}

/** The ids on a shortest way from an element round to itself. */
export function cycleThrough(start: Node): string[] {
  const paths = new Map([[start, [start.id]]]);
  for (const [node, path] of paths) {
    for (const next of node.outbound.map(({ to }) => to.node)) {
      if (next === start) return [...path, start.id];
      if (!paths.has(next)) paths.set(next, [...path, next.id]);
    }
  }
  return [start.id];
}
