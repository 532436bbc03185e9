import { RealClock } from '../clock/real.js';
import { ElementError, messageOf } from '../errors.js';
import { PIPELINE_ID } from '../events.js';
import type { Node } from './node.js';
import type { Run } from './run.js';
import { connect, create, start } from './set-up.js';
import { STOP_TIMEOUT_MS } from './stop-deadline.js';

const MAX_RESTARTS = 20;
const RESTART_WINDOW_MS = 10_000;

/** Decides what a failure leads to: a restart of the element or of its unit, or the end of the run. */
export class Supervisor {
  /** The first failure that was not met with a restart. */
  failure: ElementError | undefined = undefined;
  private readonly restartsMs = new WeakMap<Node, number[]>();
  private readonly closing = new Map<Node, Promise<unknown>>();
  /** A virtual clock is held while elements close. */
  private readonly realClock = new RealClock();

  constructor(private readonly run: Run) {}

  onFailure(node: Node, cause: unknown): void {
    const closed = this.close(node);
    if (node.isDismissed) {
      this.tell(node, cause);
      node.abandon();
    } else if (this.takeRestart(node)) {
      const message = `restarted after: ${messageOf(cause)}`;
      this.run.events.emit(node.id, 'element.restarted', 'warning', { message });
      const release = this.run.clock.hold();
      void node.mailbox.holdWhile(() => closed.then(() => this.restart(node))).then(release);
    } else if (node.unit?.takes(cause)) node.unit.fail({ node, cause });
    else if (node.catchFailure) node.catchFailure(cause);
    else this.end(node, cause);
  }

  /** Fails the run. */
  end(node: Node, cause: unknown): void {
    this.record(node, cause);
    this.run.stop('failure');
    node.abandon();
  }

  /** For an exception that reached the process, where its element can no longer be told. */
  onUncaught(cause: unknown): void {
    if (this.failure) return;
    const message = `an exception that no element caught: ${messageOf(cause)}`;
    this.failure = new ElementError(PIPELINE_ID, this.run.events.secrets.hide(message), cause);
    this.run.events.emit(PIPELINE_ID, 'element.failed', 'error', { message });
    this.run.stop('failure');
  }

  /** Closes the elements one by one. What they throw fails the run. */
  async closeAll(nodes: Iterable<Node>): Promise<void> {
    // This also lets the emission that finished the last element return, with the replies queued behind it.
    await Promise.all(this.closing.values());
    for (const node of nodes) {
      for (const error of await this.close(node)) this.record(node, error);
      for (const output of node.outputs) output.end();
    }
  }

  /** Gives the errors met. An `onClose` that never settles is left behind, so that a stop or a restart goes on. */
  close(node: Node): Promise<unknown[]> {
    const closed = new Promise<unknown[]>((resolve) => {
      const timer = this.realClock.after(STOP_TIMEOUT_MS, () => {
        const message = `it did not finish closing within ${STOP_TIMEOUT_MS / 1000} s`;
        this.run.events.emit(node.id, 'warning', 'warning', { code: 'close-timeout', count: 1, message });
        resolve([]);
      });
      void Promise.all([node.close(), this.closing.get(node)]).then(([errors]) => {
        timer.cancel();
        resolve(errors);
      });
    });
    this.closing.set(node, closed);
    void closed.then(() => this.closing.get(node) === closed && this.closing.delete(node));
    return closed;
  }

  errorOf(node: Node, cause: unknown): ElementError {
    const message = `element "${node.id}" (${node.planned.definition.name}): ${messageOf(cause)}`;
    return new ElementError(node.id, this.run.events.secrets.hide(message), cause);
  }

  record(node: Node, cause: unknown): void {
    this.failure ??= this.errorOf(node, cause);
    this.tell(node, cause);
  }

  tell(node: Node, cause: unknown): void {
    this.run.events.emit(node.id, 'element.failed', 'error', { message: messageOf(cause) });
  }

  warnOfStuck(node: Node, doing: 'starting' | 'draining'): void {
    const message = `it did not finish ${doing} within ${STOP_TIMEOUT_MS / 1000} s of the stop`;
    this.run.events.emit(node.id, 'warning', 'warning', { code: 'drain-timeout', count: 1, message });
  }

  /** An element that fails very often cannot be doing its job. */
  private takeRestart(node: Node): boolean {
    if (node.planned.onError !== 'restart' || !this.run.isLive || !node.isLive) return false;
    const nowMs = node.run.clock.now();
    const recent = (this.restartsMs.get(node) ?? []).filter((timeMs) => nowMs - timeMs < RESTART_WINDOW_MS);
    this.restartsMs.set(node, [...recent, nowMs]);
    return recent.length < MAX_RESTARTS;
  }

  private async restart(node: Node): Promise<void> {
    if (node.unit?.down) return;
    if (!this.run.isLive || node.isDismissed || !node.renew()) return node.abandon();
    const { context } = node;
    await create(node);
    if (context.closed) return;
    connect(node);
    start(node);
  }
}
