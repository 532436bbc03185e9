import type { Timer } from '../clock/clock.js';
import { InputError, messageOf } from '../errors.js';
import type { PlannedUnit } from '../plan.js';
import type { Link } from './link.js';
import type { Node } from './node.js';
import type { Run } from './run.js';
import { create } from './set-up.js';
import { type Failure, go } from './starting.js';

/** After running for this long, a unit's next failure counts as its first. */
const HEALTHY_AFTER_MS = 30_000;

/** Elements that fail together, and restart together after a wait that doubles. Their links stay as they are. */
export class Unit {
  /** Upstream first. */
  readonly nodes = new Set<Node>();
  /** Why its elements are closed, if they are. */
  down: Failure | undefined = undefined;
  /** Is called in place of letting the end of its outputs pass downstream. */
  onGiveUp: ((failure: Failure) => void) | undefined = undefined;
  private hasBegun = false;
  private failures = 0;
  private sinceMs = 0;
  private timer: Timer | undefined = undefined;

  constructor(
    public planned: PlannedUnit,
    private readonly run: Run,
  ) {}

  join(node: Node): void {
    node.unit = this;
    this.nodes.add(node);
  }

  leave(node: Node): void {
    node.unit = undefined;
    this.nodes.delete(node);
    if (this.nodes.size === 0) this.timer?.cancel();
  }

  /** At the first start, a mistake of the user's is refused and not tried again. */
  takes(cause: unknown): boolean {
    const { retries, coversStart } = this.planned;
    return this.hasBegun || (coversStart && retries > 0 && !(cause instanceof InputError));
  }

  /** Its links have been opened, and its elements are about to start. */
  begin(): void {
    if (this.hasBegun) return;
    this.hasBegun = true;
    this.sinceMs = this.run.clock.now();
    if (this.down) this.recover(this.down);
  }

  fail(failure: Failure): void {
    if (this.down) return;
    this.down = failure;
    void this.close();
    if (this.hasBegun) this.recover(failure);
  }

  private get inbound(): Link[] {
    return [...this.nodes].flatMap((node) => node.inbound);
  }

  private close(): Promise<unknown> {
    for (const node of this.nodes) node.isLive = false;
    return Promise.all([...this.nodes].map((node) => this.run.supervisor.close(node)));
  }

  private recover(failure: Failure): void {
    const { clock, events, status } = this.run;
    const { id, retries, delayMs, maxDelayMs } = this.planned;
    if (clock.now() - this.sinceMs >= HEALTHY_AFTER_MS) this.failures = 0;
    const waitMs = Math.min(delayMs * 2 ** this.failures, Math.max(delayMs, maxDelayMs));
    const willRetry = this.failures++ < retries && status === 'running';
    for (const link of this.inbound) link.route({ accept: () => link.to.node.countDrop('child-down', 1) });
    const next = willRetry ? `It restarts in ${waitMs / 1000} s` : 'It is given up';
    events.emit(id, 'child.failed', willRetry ? 'warning' : 'error', {
      failed: failure.node.id,
      failures: this.failures,
      retryInMs: willRetry ? waitMs : undefined,
      message: `"${failure.node.id}" failed: ${messageOf(failure.cause)}. ${next}`,
    });
    // One that was draining will never hear of the end again.
    for (const node of this.nodes) if (!node.isRunning) node.abandon();
    if (!willRetry) return this.giveUp(failure);
    if (this.nodes.size > 0) this.timer = clock.after(waitMs, () => void this.restart());
  }

  private giveUp(failure: Failure): void {
    if (this.onGiveUp) return this.onGiveUp(failure);
    const wasRunning = this.run.status === 'running';
    for (const node of this.nodes) node.abandon();
    // With nothing left to feed, the run has not simply come to the end of its input.
    if (wasRunning && this.run.status !== 'running') this.run.supervisor.record(failure.node, failure.cause);
  }

  private async restart(): Promise<void> {
    const letTimeRun = this.run.clock.hold();
    await this.close();
    const nodes = [...this.nodes];
    if (this.run.status === 'running' && !nodes.every((node) => node.isFinished)) {
      this.down = undefined;
      this.hasBegun = false;
      for (const node of nodes) node.reset();
      for (const node of nodes) node.catchFailure = (cause) => this.fail({ node, cause });
      for (const node of nodes) await create(node);
      go(nodes, this.inbound, () => this.announce());
    }
    letTimeRun();
  }

  private announce(): void {
    if (this.down) return;
    const message = `restarted after ${this.failures} ${this.failures === 1 ? 'failure' : 'failures'}`;
    this.run.events.emit(this.planned.id, 'child.started', 'info', { failures: this.failures, message });
  }
}
