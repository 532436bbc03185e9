import { RealClock } from '../clock/real.js';
import { ElementError, messageOf } from '../errors.js';
import { PIPELINE_ID } from '../events.js';
import type { EventBus } from './event-bus.js';
import type { Node } from './node.js';
import { STOP_TIMEOUT_MS } from './stop-deadline.js';

const MAX_RESTARTS = 20;
const RESTART_WINDOW_MS = 10_000;

export interface Supervised {
  /** Its elements have started, and are not being closed yet. */
  readonly isLive: boolean;
  stop(reason: string): void;
}

/** Decides what a failure leads to: a restart of the element, or the end of the run. */
export class Supervisor {
  /** The first failure that was not met with a restart. */
  failure: ElementError | undefined;
  private readonly restartsMs = new Map<Node, number[]>();
  private readonly closing = new Set<Promise<unknown>>();
  /** A virtual clock is held while elements close. */
  private readonly realClock = new RealClock();

  constructor(
    private readonly run: Supervised,
    private readonly events: EventBus,
  ) {}

  onFailure(node: Node, cause: unknown): void {
    const closed = this.close(node);
    this.closing.add(closed);
    void closed.then(() => this.closing.delete(closed));
    if (this.takeRestart(node)) {
      const message = `restarted after: ${messageOf(cause)}`;
      this.events.emit(node.id, 'element.restarted', 'warning', { message });
      const release = node.host.clock.hold();
      void node.mailbox.holdWhile(() => closed.then(() => this.restart(node))).then(release);
      return;
    }
    this.record(node, cause);
    this.run.stop('failure');
    node.abandon();
  }

  /** For an exception that reached the process, where its element can no longer be told. */
  onUncaught(cause: unknown): void {
    if (this.failure) return;
    const message = `an exception that no element caught: ${messageOf(cause)}`;
    this.failure = new ElementError(PIPELINE_ID, this.events.hideSecrets(message), cause);
    this.events.emit(PIPELINE_ID, 'element.failed', 'error', { message });
    this.run.stop('failure');
  }

  /** Closes the elements one by one. What they throw fails the run. */
  async closeAll(nodes: Iterable<Node>): Promise<void> {
    // This also lets the emission that finished the last element return, with the replies queued behind it.
    await Promise.all(this.closing);
    for (const node of nodes) {
      for (const error of await this.close(node)) this.record(node, error);
      for (const output of node.outputs.values()) output.complete();
    }
  }

  /** Gives the errors met. An `onClose` that never settles is left behind, so that a stop or a restart goes on. */
  private close(node: Node): Promise<unknown[]> {
    return new Promise((resolve) => {
      const timer = this.realClock.after(STOP_TIMEOUT_MS, () => {
        const message = `it did not finish closing within ${STOP_TIMEOUT_MS / 1000} s`;
        this.events.emit(node.id, 'warning', 'warning', { code: 'close-timeout', count: 1, message });
        resolve([]);
      });
      void node.close().then((errors) => {
        timer.cancel();
        resolve(errors);
      });
    });
  }

  private record(node: Node, cause: unknown): void {
    const message = `element "${node.id}" (${node.planned.definition.name}): ${messageOf(cause)}`;
    this.failure ??= new ElementError(node.id, this.events.hideSecrets(message), cause);
    this.events.emit(node.id, 'element.failed', 'error', { message: messageOf(cause) });
  }

  /** An element that fails very often cannot be doing its job. */
  private takeRestart(node: Node): boolean {
    if (node.planned.onError !== 'restart' || !this.run.isLive) return false;
    const nowMs = node.host.clock.now();
    const recent = (this.restartsMs.get(node) ?? []).filter((timeMs) => nowMs - timeMs < RESTART_WINDOW_MS);
    this.restartsMs.set(node, [...recent, nowMs]);
    return recent.length < MAX_RESTARTS;
  }

  private async restart(node: Node): Promise<void> {
    if (!this.run.isLive || !node.renew()) return node.abandon();
    const { context } = node;
    await node.create().catch(context.fail);
    if (context.closed) return;
    node.connect();
    node.start();
  }
}
