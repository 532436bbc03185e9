import type { PlannedLink } from '../plan.js';
import type { Node } from './node.js';

/** Keeps track of how far the end of the input has got. */
export class Progress {
  /** Upstream first. */
  readonly unfinished = new Set<Node>();
  private readonly sinks: ReadonlySet<Node>;
  private readonly openSinks = new Set<Node>();

  constructor(nodes: ReadonlyMap<string, Node>, links: readonly PlannedLink[]) {
    const forward = links.filter(({ feedback }) => !feedback);
    const feeding = new Set(
      forward.filter(({ to }) => nodes.has(to.element.id)).map(({ from }) => from.element.id),
    );
    const fed = new Set(forward.map(({ to }) => to.element.id));
    // An element with no link at all, such as cross traffic, is no sink: nothing would ever end it.
    const isSink = ({ id, outputs }: Node): boolean =>
      !feeding.has(id) && (fed.has(id) || outputs.length > 0);
    this.sinks = new Set([...nodes.values()].filter(isSink));
    for (const node of nodes.values()) this.update(node);
  }

  /** As in GStreamer, the run is over once the end has reached every sink. */
  get hasReachedSinks(): boolean {
    return this.sinks.size > 0 && this.openSinks.size === 0;
  }

  update(node: Node): void {
    if (node.hasEnded) this.openSinks.delete(node);
    else if (this.sinks.has(node)) this.openSinks.add(node);
    if (node.isFinished) this.unfinished.delete(node);
    else this.unfinished.add(node);
  }
}
