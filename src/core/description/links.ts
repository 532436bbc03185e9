// From ports to links between elements.
import type { Location } from '../errors.js';
import { type Pad, toPad } from '../pad.js';
import type { PlannedElement, PlannedLink, PlannedPad } from '../plan.js';
import { MAX_LINKS } from './limits.js';
import type { Ports } from './ports.js';
import type { Problems } from './problems.js';

export type LocatedLink = PlannedLink & { readonly where: Location };

export function inputOf({ element, pad }: PlannedPad): Pad<unknown> {
  return toPad(element.definition.inputs[pad]);
}

/** Gives a way to look up the links that start, or end, at an element. */
export function linksByElement(
  links: readonly LocatedLink[],
  end: 'from' | 'to',
): (element: PlannedElement) => LocatedLink[] {
  const groups = new Map<PlannedElement, LocatedLink[]>();
  for (const link of links) {
    if (!groups.has(link[end].element)) groups.set(link[end].element, []);
    groups.get(link[end].element)?.push(link);
  }
  return (element) => groups.get(element) ?? [];
}

/** Follows each output through the junctions of bins, to the inputs that it reaches. */
export function flatten(elements: Iterable<Ports>, problems: Problems): LocatedLink[] {
  const links: LocatedLink[] = [];
  for (const output of [...elements].flatMap((ports) => [...ports.output.values()])) {
    // A problem is shown at the link that the user wrote: the first that leads into another part.
    const reached = new Map(output.next.map(({ port, where }) => [port, where]));
    for (const [port, where] of reached) {
      if (port.pad && output.pad) {
        links.push({ from: output.pad, to: port.pad, feedback: inputOf(port.pad).feedback ?? false, where });
        if (links.length > MAX_LINKS)
          problems.refuse(where, `there are more than the limit of ${MAX_LINKS} links`);
        continue;
      }
      for (const next of port.next)
        if (!reached.has(next.port)) reached.set(next.port, port.leadsOut ? next.where : where);
    }
  }
  return links;
}
