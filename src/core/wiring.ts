// How a plan's pads are joined. Once it runs, only a reload reads this again, so it is
// kept packed: as objects it would take a tenth of the memory of a graph of small elements.
import type { PlannedElement, PlannedLink, PlannedPad } from './plan.js';

/** Gives each distinct item a place in a list. */
function placeIn<Item>(places: Map<Item, number>, item: Item): number {
  if (!places.has(item)) places.set(item, places.size);
  return places.get(item) as number;
}

export class Wiring {
  private readonly elements: readonly PlannedElement[];
  private readonly padNames: readonly string[];
  /** For each link: the element and the pad at each end, by their places in those lists, and 1 for feedback. */
  private readonly cells: Uint16Array;

  constructor(links: readonly PlannedLink[]) {
    const [elements, padNames] = [new Map<PlannedElement, number>(), new Map<string, number>()];
    const pack = ({ element, pad }: PlannedPad): number[] => [
      placeIn(elements, element),
      placeIn(padNames, pad),
    ];
    // The limit on links keeps each place within 16 bits.
    this.cells = Uint16Array.from(
      links.flatMap(({ from, to, feedback }) => [...pack(from), ...pack(to), Number(feedback)]),
    );
    this.elements = [...elements.keys()];
    this.padNames = [...padNames.keys()];
  }

  links(): PlannedLink[] {
    const { cells } = this;
    const padAt = (at: number): PlannedPad => ({
      element: this.elements[cells[at]],
      pad: this.padNames[cells[at + 1]],
    });
    const links: PlannedLink[] = [];
    for (let at = 0; at < cells.length; at += 5)
      links.push({ from: padAt(at), to: padAt(at + 2), feedback: cells[at + 4] === 1 });
    return links;
  }
}
