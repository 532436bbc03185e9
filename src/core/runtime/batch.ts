// A batch is what an element emitted in a row on one pad. Each element downstream takes all of it before the next
// begins, so the processor keeps one element's code at hand instead of fetching twenty elements' for each item.
import { fits, type Format } from '../pad.js';
import type { InputPad } from './input-pad.js';
import type { Link } from './link.js';
import type { Receiver } from './mailbox.js';
import type { Node } from './node.js';

/** The innermost that is under way. */
let current: Handover | undefined;

class Handover implements Receiver {
  taken = 0;

  constructor(
    readonly pad: InputPad,
    readonly items: readonly unknown[],
  ) {}

  /** Stops where the element fails or closes, as that changes its listeners. */
  receive(): void {
    const { items, pad } = this;
    const { direct } = pad;
    if (!direct) return;
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it records who is running
    current = this;
    try {
      while (this.taken < items.length && pad.direct === direct) direct(items[this.taken++]);
    } finally {
      current = outer;
    }
  }
}

/** What the element cannot take as a batch, it is given an item at a time. */
export function passBatch(link: Link, items: readonly unknown[]): void {
  const { to } = link;
  const handover = new Handover(to, items);
  if (link.inlet === to && to.mailbox.owner.takesBatches) to.mailbox.tryBatch(handover, undefined);
  for (let index = handover.taken; index < items.length; index++) link.inlet?.accept(items[index]);
}

export function isHandingMoreTo(node: Node): boolean {
  return current?.pad.node === node && current.taken < current.items.length;
}

function mayCarry({ from, feedback }: Link, format: Format<unknown>): boolean {
  if (feedback || from.isIndependent) return false;
  // Of any other element, we cannot tell what it turns the items into.
  return !from.node.takesBatches || fits(from.format, format) || fits(format, from.format);
}

/** Whether items can reach one element by two of a pad's links. A branch at a time, they would come there out of order. */
export function branchesMeet({ links, format }: Pick<Link['from'], 'links' | 'format'>): boolean {
  const reached = new Set<Node>();
  for (const link of links) {
    const branch = new Set(link.feedback ? [] : [link.to.node]);
    for (const node of branch) {
      if (reached.has(node)) return true;
      reached.add(node);
      for (const next of node.outbound) if (mayCarry(next, format)) branch.add(next.to.node);
    }
  }
  return false;
}
