import { randomInt } from 'node:crypto';
import type { RootClock } from '../clock/base.js';
import type { Timer } from '../clock/clock.js';
import { RealClock } from '../clock/real.js';
import { VirtualClock } from '../clock/virtual.js';
import { InputError } from '../errors.js';
import { PIPELINE_ID } from '../events.js';
import type { Plan } from '../plan.js';
import { EventBus } from './event-bus.js';
import { LiveGraph } from './live-graph.js';
import type { Node } from './node.js';
import { Part } from './part.js';
import type { PipelineStatus, Run } from './run.js';
import { create } from './set-up.js';
import { go } from './starting.js';
import { StopDeadline } from './stop-deadline.js';
import { Supervisor } from './supervisor.js';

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
export class Lifecycle implements Run {
  readonly clock: RootClock;
  readonly events: EventBus;
  readonly supervisor: Supervisor;
  readonly graph: LiveGraph;
  readonly finished: Promise<void>;
  status: PipelineStatus = 'created';
  isLive = false;
  private readonly sharedValues = new Map<string, unknown>();
  private readonly deadline: StopDeadline;
  private durationTimer: Timer | undefined = undefined;
  private started: Promise<void> | undefined = undefined;
  private beingCreated: Node | undefined = undefined;
  private stopReason: string | undefined = undefined;
  private settle!: (failure: Error | undefined) => void;

  /** With `drivenClock`, it is the caller who moves time on. */
  constructor(
    plan: Plan,
    private readonly options: RunOptions,
    private readonly drivenClock?: VirtualClock,
  ) {
    const { virtualTime = plan.wantsVirtualClock, durationMs = 0, seed } = options;
    if (typeof durationMs !== 'number' || !(durationMs >= 0))
      throw new InputError(`durationMs is a number of milliseconds, not ${durationMs}`);
    this.clock = drivenClock ?? (virtualTime ? new VirtualClock() : new RealClock());
    this.events = new EventBus(this.clock);
    this.supervisor = new Supervisor(this);
    this.graph = new LiveGraph(this, seed ?? (this.clock.isVirtual ? 1 : randomInt(2 ** 47)));
    this.graph.setRoot(new Part(plan, this));
    this.deadline = new StopDeadline(
      this.clock,
      () => [...this.graph.all].flatMap((node) => node.pendingDrain ?? []),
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

  forgetShared(key: string): void {
    this.sharedValues.delete(key);
  }

  checkProgress(): void {
    if (!this.isLive) return;
    const { root, children } = this.graph;
    if (this.status === 'running' && root.progress.hasReachedSinks) this.stop('end of input');
    else if (this.status === 'stopping' && root.progress.unfinished.size + children.size === 0)
      void this.release();
  }

  private readonly onAbort = (): void => this.stop('aborted');

  private async boot(): Promise<void> {
    this.status = 'starting';
    this.options.signal?.addEventListener('abort', this.onAbort);
    if (this.options.signal?.aborted) this.onAbort();
    const letTimeRun = this.clock.hold();
    void this.finished.then(letTimeRun, letTimeRun);
    for (const node of this.graph.root.fresh) {
      this.beingCreated = node;
      await create(node);
      if (this.status !== 'starting') return this.finished;
      if (this.supervisor.failure) return this.release().then(() => this.finished);
    }
    this.beingCreated = undefined;
    this.go();
    letTimeRun();
  }

  private go(): void {
    const { fresh, links, plan } = this.graph.root;
    go(fresh, links, () => {
      this.status = 'running';
      this.isLive = true;
      this.events.emit(PIPELINE_ID, 'pipeline.ready', 'info', {
        name: plan.name,
        message: `${plan.name} is ready`,
      });
    });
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
    for (const node of [...this.graph.nodes.values()]) if (node.isSource) node.drain();
    this.checkProgress();
  }

  private giveUp(): void {
    const stuck =
      this.beingCreated ?? [...this.graph.nodes.values(), ...this.graph.all].find((node) => !node.isFinished);
    if (stuck) this.supervisor.warnOfStuck(stuck, this.beingCreated ? 'starting' : 'draining');
    void this.release();
  }

  private async release(): Promise<void> {
    const letTimeRun = this.clock.hold();
    this.isLive = false;
    this.status = 'stopping';
    this.deadline.cancel();
    this.durationTimer?.cancel();
    for (const node of this.graph.all) node.unit?.leave(node);
    this.options.signal?.removeEventListener('abort', this.onAbort);
    await this.supervisor.closeAll(new Set([...this.graph.nodes.values(), ...this.graph.all]));
    for (const child of this.graph.children.values()) child.end();
    for (const node of this.graph.all) if (node.isDismissed) node.abandon();
    const { failure } = this.supervisor;
    this.status = failure ? 'failed' : 'stopped';
    const reason = failure ? 'failure' : this.stopReason;
    this.events.emit(PIPELINE_ID, 'pipeline.stopped', 'info', { reason, message: `stopped: ${reason}` });
    this.events.complete();
    letTimeRun();
    this.settle(failure);
  }
}
