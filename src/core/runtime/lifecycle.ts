import { randomInt } from 'node:crypto';
import { Subject } from 'rxjs';
import type { RootClock } from '../clock/base.js';
import { RealClock } from '../clock/real.js';
import { ScopedClock } from '../clock/scoped.js';
import { VirtualClock } from '../clock/virtual.js';
import { ElementError, messageOf } from '../errors.js';
import type { EventFields, EventLevel, PipelineEvent } from '../events.js';
import type { Plan } from '../plan.js';
import { redactor } from '../redact.js';
import { outsideElements } from './mailbox.js';
import type { Host, Node } from './node.js';
import { Restarter } from './restart.js';
import { cycleThrough, wire } from './wiring.js';

const DRAIN_TIMEOUT_MS = 5000;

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

/** Takes a plan's elements from start through draining to release, and sees to their failures. */
export class Lifecycle implements Host {
  readonly clock: RootClock;
  private readonly sharedValues = new Map<string, unknown>();
  readonly events = new Subject<PipelineEvent>();
  readonly nodes: ReadonlyMap<string, Node>;
  readonly finished: Promise<void>;
  readonly hideSecrets: (text: string) => string;
  status: PipelineStatus = 'created';
  private readonly timers: ScopedClock[];
  private readonly restarter = new Restarter(() => this.isLive);
  private readonly closing: Promise<unknown>[] = [];
  private started: Promise<void> | undefined;
  private stopReason: string | undefined;
  failure: Error | undefined;
  private isLive = false;
  private settle!: (failure: Error | undefined) => void;

  /** With `drivenClock`, it is the caller who moves time on. */
  constructor(
    private readonly plan: Plan,
    private readonly options: RunOptions,
    private readonly drivenClock?: VirtualClock,
  ) {
    const isVirtual = options.virtualTime ?? plan.wantsVirtualClock;
    this.clock = drivenClock ?? (isVirtual ? new VirtualClock() : new RealClock());
    this.timers = [new ScopedClock(this.clock)];
    this.hideSecrets = redactor(plan.secrets);
    this.nodes = wire(plan, this, options.seed ?? (this.clock.isVirtual ? 1 : randomInt(2 ** 47)));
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
    return (this.started ??= this.boot());
  }

  stop(reason: string): void {
    if (this.stopReason !== undefined) return;
    this.stopReason = reason;
    if (this.status === 'created') void this.release();
    if (this.status !== 'running') return;
    this.status = 'stopping';
    // A virtual clock that something holds would never reach the timeout.
    if (this.clock.isVirtual) this.timers.push(new ScopedClock(new RealClock()));
    for (const clock of this.timers) clock.after(DRAIN_TIMEOUT_MS, () => this.giveUpDraining());
    for (const node of this.nodes.values()) if (node.isSource) node.drain();
    this.onProgress();
  }

  readonly shared = <T>(key: string, create: () => T): T => {
    if (!this.sharedValues.has(key)) this.sharedValues.set(key, create());
    return this.sharedValues.get(key) as T;
  };

  emit(element: string, type: string, level: EventLevel, fields: EventFields): void {
    const head = { time: Math.round(this.clock.now() * 1000) / 1e6, element, type, level };
    const event = { ...head, ...fields, ...head };
    if (typeof event.message === 'string') event.message = this.hideSecrets(event.message);
    outsideElements(() => this.events.next(event));
  }

  onFailure(node: Node, cause: unknown): void {
    const closed = node.close();
    this.closing.push(closed);
    void closed.then(() => this.closing.splice(this.closing.indexOf(closed), 1));
    if (this.restarter.allows(node)) {
      this.emit(node.id, 'element.restarted', 'warning', { message: `restarted after: ${messageOf(cause)}` });
      this.restarter.restart(node, closed);
      return;
    }
    this.record(node, cause);
    this.stop('failure');
    node.abandon();
  }

  onEndlessLoop(node: Node): void {
    const cycle = cycleThrough(this.plan, node.id).join(' -> ');
    node.context.fail(new Error(`the cycle ${cycle} never yields: put a delay or a filter in it`));
  }

  onProgress(): void {
    if (!this.isLive) return;
    const nodes = [...this.nodes.values()];
    if (this.status === 'stopping') {
      if (nodes.every((node) => node.isFinished)) void this.release();
      return;
    }
    // As in GStreamer, the run is over once the end has reached every sink.
    const ends = nodes.filter(
      (node) => node.downstream.size === 0 && (!node.isSource || node.outputs.size > 0),
    );
    if (ends.length > 0 && ends.every((node) => node.isFinished)) this.stop('end of input');
  }

  private async boot(): Promise<void> {
    this.status = 'starting';
    const release = this.clock.hold();
    for (const node of this.nodes.values()) {
      if (this.failure === undefined) await node.create().catch(node.context.fail);
    }
    if (this.failure === undefined) this.go();
    release();
    if (this.status !== 'starting') return;
    await this.release();
    return this.finished;
  }

  private go(): void {
    const nodes = [...this.nodes.values()].reverse();
    const sources = nodes.filter((node) => node.isSource);
    const others = nodes.filter((node) => !node.isSource);
    for (const node of others) node.connect();
    this.status = 'running';
    this.isLive = true;
    this.emit('pipeline', 'pipeline.ready', 'info', {
      name: this.plan.name,
      message: `${this.plan.name} is ready`,
    });
    for (const node of others) node.start();
    for (const node of others) node.mailbox.open();
    for (const node of sources) node.connect();
    for (const node of sources) node.start();
    for (const node of sources) node.mailbox.open();
    this.watchForStop();
    const { clock } = this;
    if (clock instanceof VirtualClock && !this.drivenClock) void this.drive(clock);
  }

  private watchForStop(): void {
    const { durationMs, signal } = this.options;
    if (durationMs !== undefined) this.timers[0].after(durationMs, () => this.stop('duration'));
    const abort = (): void => this.stop('aborted');
    signal?.addEventListener('abort', abort);
    this.events.subscribe({ complete: () => signal?.removeEventListener('abort', abort) });
    if (signal?.aborted) abort();
    // A stop asked for while starting has waited until now.
    const early = this.status === 'running' ? this.stopReason : undefined;
    if (early === undefined) return;
    this.stopReason = undefined;
    this.stop(early);
  }

  private async drive(clock: VirtualClock): Promise<void> {
    await clock.runUntil(() => !this.isLive);
    this.stop('nothing left to do');
    await clock.runUntil(() => !this.isLive);
  }

  private giveUpDraining(): void {
    const stuck = [...this.nodes.values()].find((node) => !node.isFinished);
    const message = `its outputs did not complete within ${DRAIN_TIMEOUT_MS / 1000} s of the stop`;
    this.emit(stuck?.id ?? 'pipeline', 'warning', 'warning', { code: 'drain-timeout', count: 1, message });
    void this.release();
  }

  private record(node: Node, cause: unknown): void {
    const message = `element "${node.id}" (${node.planned.definition.name}): ${messageOf(cause)}`;
    this.failure ??= new ElementError(node.id, this.hideSecrets(message), cause);
    this.emit(node.id, 'element.failed', 'error', { message: messageOf(cause) });
  }

  private async release(): Promise<void> {
    const release = this.clock.hold();
    this.isLive = false;
    this.status = 'stopping';
    for (const clock of this.timers) clock.close();
    // The emission that finished the last element may still be on the stack, with replies queued behind it.
    await Promise.all([undefined, ...this.closing]);
    for (const node of this.nodes.values()) {
      for (const error of await node.close()) this.record(node, error);
      for (const output of node.outputs.values()) output.complete();
    }
    this.status = this.failure ? 'failed' : 'stopped';
    const reason = this.failure ? 'failure' : this.stopReason;
    this.emit('pipeline', 'pipeline.stopped', 'info', { reason, message: `stopped: ${reason}` });
    this.events.complete();
    release();
    this.settle(this.failure);
  }
}
