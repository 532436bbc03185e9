import { randomInt } from 'node:crypto';
import type { RootClock } from '../clock/base.js';
import type { Timer } from '../clock/clock.js';
import { RealClock } from '../clock/real.js';
import { VirtualClock } from '../clock/virtual.js';
import { InputError } from '../errors.js';
import { PIPELINE_ID } from '../events.js';
import type { Plan } from '../plan.js';
import { redactor } from '../redact.js';
import { EventBus } from './event-bus.js';
import type { Host, Node } from './node.js';
import { Progress } from './progress.js';
import { STOP_TIMEOUT_MS, StopDeadline } from './stop-deadline.js';
import { type Supervised, Supervisor } from './supervisor.js';
import { wire } from './wiring.js';

export type PipelineStatus = 'created' | 'starting' | 'running' | 'stopping' | 'stopped' | 'failed';

export interface RunOptions {
  /** Runs on the virtual clock, as fast as it can. */
  readonly virtualTime?: boolean;
  /** Makes random choices repeat. It is 1 on the virtual clock and random on the real one, unless given. */
  readonly seed?: number;
  /** Stops after this long on the pipeline's clock. */
  readonly durationMs?: number;
  /** Stops it in good order. */
  readonly signal?: AbortSignal;
}

/** Takes a plan's elements from start through draining to release. */
export class Lifecycle implements Host, Supervised {
  readonly clock: RootClock;
  readonly events: EventBus;
  readonly supervisor: Supervisor;
  readonly nodes: ReadonlyMap<string, Node>;
  readonly finished: Promise<void>;
  status: PipelineStatus = 'created';
  isLive = false;
  private readonly sharedValues = new Map<string, unknown>();
  private readonly progress: Progress;
  private readonly deadline: StopDeadline;
  private durationTimer: Timer | undefined;
  private started: Promise<void> | undefined;
  private beingCreated: Node | undefined;
  private stopReason: string | undefined;
  private settle!: (failure: Error | undefined) => void;

  /** With `drivenClock`, it is the caller who moves time on. */
  constructor(
    private readonly plan: Plan,
    private readonly options: RunOptions,
    private readonly drivenClock?: VirtualClock,
  ) {
    const { virtualTime = plan.wantsVirtualClock, durationMs = 0, seed } = options;
    if (typeof durationMs !== 'number' || !(durationMs >= 0))
      throw new InputError(`durationMs is a number of milliseconds, not ${durationMs}`);
    this.clock = drivenClock ?? (virtualTime ? new VirtualClock() : new RealClock());
    this.events = new EventBus(this.clock, redactor(plan.secrets));
    this.supervisor = new Supervisor(this, this.events);
    this.nodes = wire(plan, this, seed ?? (this.clock.isVirtual ? 1 : randomInt(2 ** 47)));
    this.progress = new Progress([...this.nodes.values()]);
    this.deadline = new StopDeadline(
      this.clock,
      () => [...this.progress.unfinished].flatMap((node) => node.pendingDrain ?? []),
      () => this.giveUp(),
    );
    this.finished = new Promise((resolve, reject) => {
      this.settle = (failure) => (failure ? reject(failure) : resolve());
    });
    // A failure is also an event, so nobody is obliged to await this.
    this.finished.catch(() => undefined);
  }

  start(): Promise<void> {
    if (!this.started && this.status !== 'created') {
      return Promise.reject(new Error('A pipeline runs only once: create another.'));
    }
    // An element whose set-up never ends is given up after a stop, and must not keep the caller waiting.
    return (this.started ??= Promise.race([this.boot(), this.finished]));
  }

  /** A pipeline that is starting finishes that first. */
  stop(reason: string): void {
    if (this.stopReason !== undefined) return;
    this.stopReason = reason;
    this.deadline.start();
    if (this.status === 'created') void this.release();
    if (this.status === 'running') this.drain();
  }

  readonly shared = <T>(key: string, create: () => T): T => {
    if (!this.sharedValues.has(key)) this.sharedValues.set(key, create());
    return this.sharedValues.get(key) as T;
  };

  onFailure(node: Node, cause: unknown): void {
    this.supervisor.onFailure(node, cause);
  }

  onProgress(node: Node): void {
    this.progress.update(node);
    this.checkProgress();
  }

  private checkProgress(): void {
    if (!this.isLive) return;
    if (this.status === 'running' && this.progress.hasReachedSinks) this.stop('end of input');
    else if (this.status === 'stopping' && this.progress.unfinished.size === 0) void this.release();
  }

  private readonly onAbort = (): void => this.stop('aborted');

  private async boot(): Promise<void> {
    this.status = 'starting';
    this.options.signal?.addEventListener('abort', this.onAbort);
    if (this.options.signal?.aborted) this.onAbort();
    const letTimeRun = this.clock.hold();
    void this.finished.then(letTimeRun, letTimeRun);
    for (const node of this.nodes.values()) {
      this.beingCreated = node;
      await node.create().catch(node.context.fail);
      if (this.status !== 'starting') return this.finished;
      if (this.supervisor.failure) return this.release().then(() => this.finished);
    }
    this.beingCreated = undefined;
    this.go();
    letTimeRun();
  }

  /** Downstream first and sources last, so that nothing is emitted before all are listening. */
  private go(): void {
    const nodes = [...this.nodes.values()].reverse();
    const sources = nodes.filter((node) => node.isSource);
    const others = nodes.filter((node) => !node.isSource);
    for (const node of others) node.connect();
    this.status = 'running';
    this.isLive = true;
    const { name } = this.plan;
    this.events.emit(PIPELINE_ID, 'pipeline.ready', 'info', { name, message: `${name} is ready` });
    for (const node of others) node.start();
    for (const node of others) node.mailbox.open();
    for (const node of sources) node.connect();
    for (const node of sources) node.start();
    for (const node of sources) node.mailbox.open();
    if (this.stopReason !== undefined && this.status === 'running') this.drain();
    this.checkProgress();

    const { durationMs } = this.options;
    if (durationMs !== undefined && this.isLive)
      this.durationTimer = this.clock.after(durationMs, () => this.stop('duration'));
    if (this.clock instanceof VirtualClock && !this.drivenClock) void this.drive(this.clock);
  }

  private async drive(clock: VirtualClock): Promise<void> {
    await clock.runUntil(() => !this.isLive);
    this.stop('nothing left to do');
    await clock.runUntil(() => !this.isLive);
  }

  private drain(): void {
    this.status = 'stopping';
    for (const node of this.nodes.values()) if (node.isSource) node.drain();
    this.checkProgress();
  }

  private giveUp(): void {
    const [stuck] = this.beingCreated ? [this.beingCreated] : this.progress.unfinished;
    const message = `it did not finish ${this.beingCreated ? 'starting' : 'draining'} within ${STOP_TIMEOUT_MS / 1000} s of the stop`;
    this.events.emit(stuck.id, 'warning', 'warning', { code: 'drain-timeout', count: 1, message });
    void this.release();
  }

  private async release(): Promise<void> {
    const letTimeRun = this.clock.hold();
    this.isLive = false;
    this.status = 'stopping';
    this.deadline.cancel();
    this.durationTimer?.cancel();
    this.options.signal?.removeEventListener('abort', this.onAbort);
    await this.supervisor.closeAll(this.nodes.values());
    const { failure } = this.supervisor;
    this.status = failure ? 'failed' : 'stopped';
    const reason = failure ? 'failure' : this.stopReason;
    this.events.emit(PIPELINE_ID, 'pipeline.stopped', 'info', { reason, message: `stopped: ${reason}` });
    this.events.complete();
    letTimeRun();
    this.settle(failure);
  }
}
