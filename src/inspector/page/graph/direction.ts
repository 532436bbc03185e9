// Which links run against the media. They are drawn from right to left.
import type { Graph, GraphLink } from '../../../core/graph.js';

/** How many links lie before each element on the longest way from a source, or -Infinity if none leads to it. */
function depthsOf({ elements, links }: Graph): Map<string, number> {
  const feeders = new Map(elements.map(({ id }) => [id, [] as string[]]));
  for (const { from, to, feedback } of links) if (!feedback) feeders.get(to.element)?.push(from.element);
  const filters = new Set(
    elements.filter(({ inputs }) => inputs.some(({ name }) => name === 'in')).map(({ id }) => id),
  );
  const depths = new Map<string, number>();
  const depthOf = (id: string): number => {
    const before = feeders.get(id) ?? [];
    if (!depths.has(id)) {
      depths.set(id, 0);
      if (before.length > 0 || filters.has(id)) depths.set(id, Math.max(...before.map(depthOf)) + 1);
    }
    return depths.get(id) ?? 0;
  };
  for (const { id } of elements) depthOf(id);
  return depths;
}

/**
 * Reports that come back to a bin are feedback to the bin, though not to the parser inside it. So a link
 * is judged by the outermost bins that it runs between.
 * @param lineOf Gives the bins that an element is in, outermost first, and then the element.
 */
export function feedbackTest(graph: Graph, lineOf: (id: string) => string[]): (link: GraphLink) => boolean {
  const earliest = new Map<string, number>();
  for (const [element, depth] of depthsOf(graph)) {
    if (depth < 0) continue;
    for (const id of lineOf(element)) earliest.set(id, Math.min(depth, earliest.get(id) ?? depth));
  }
  return ({ from, to, feedback }) => {
    const [ours, theirs] = [lineOf(from.element), lineOf(to.element)];
    const level = ours.findIndex((id, index) => id !== theirs[index]);
    const lead = (earliest.get(ours[level]) ?? NaN) - (earliest.get(theirs[level]) ?? NaN);
    return lead > 0 || (feedback && !(lead < 0));
  };
}
