import type { Node } from './node.js';

const MAX_RESTARTS = 20;
const WINDOW_MS = 10_000;

/** Restarts failed elements that ask for it, unless one fails so often that it cannot be doing its job. */
export class Restarter {
  private readonly recentMs = new Map<Node, number[]>();

  constructor(private readonly isRunning: () => boolean) {}

  allows(node: Node): boolean {
    if (node.planned.onError !== 'restart' || !this.isRunning()) return false;
    const nowMs = node.host.clock.now();
    const recent = (this.recentMs.get(node) ?? []).filter((timeMs) => nowMs - timeMs < WINDOW_MS);
    this.recentMs.set(node, [...recent, nowMs]);
    return recent.length < MAX_RESTARTS;
  }

  /** `closed` settles when the failed run has let go of its sockets and files. */
  restart(node: Node, closed: Promise<unknown>): void {
    const release = node.host.clock.hold();
    const restarted = node.mailbox.holdWhile(async () => {
      await closed;
      if (!this.isRunning() || !node.renew()) return node.abandon();
      const { context } = node;
      try {
        await node.create();
      } catch (error) {
        return context.fail(error);
      }
      if (context.closed) return;
      node.connect();
      node.start();
    });
    void restarted.then(release);
  }
}
