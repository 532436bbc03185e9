import type { Node } from './node.js';

/** Keeps track of how far the end of the input has got. */
export class Progress {
  /** Upstream first. */
  readonly unfinished: Set<Node>;
  private readonly openSinks: Set<Node>;
  private readonly hasSinks: boolean;

  constructor(nodes: readonly Node[]) {
    this.unfinished = new Set(nodes);
    // An element with no link at all, such as cross traffic, is no sink: nothing would ever end it.
    const isSink = (node: Node): boolean =>
      node.downstream.size === 0 && (!node.isSource || node.outputs.size > 0);
    this.openSinks = new Set(nodes.filter(isSink));
    this.hasSinks = this.openSinks.size > 0;
  }

  /** As in GStreamer, the run is over once the end has reached every sink. */
  get hasReachedSinks(): boolean {
    return this.hasSinks && this.openSinks.size === 0;
  }

  update(node: Node): void {
    if (node.hasEnded) this.openSinks.delete(node);
    if (node.isFinished) this.unfinished.delete(node);
  }
}
