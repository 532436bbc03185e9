import { SmallMap } from '../../media/small-map.js';
import { SmallSet } from '../../media/small-set.js';
import type { Finding } from './findings.js';
import type { Flow, Reduced, StreamName } from './flow.js';
import { Hold, type ResumeCause } from './hold.js';
import { Reduction } from './reduction.js';
import type { BreakerSettings } from './settings.js';

const MAX_ANNOUNCED_NEWCOMERS = 10;

export type Action = 'ceased' | 'reduced' | 'observed';

export interface BreakerListener<Name extends StreamName> {
  warning(stream: Name, finding: Finding): void;
  /** @param origin The stream that the finding is about: another, for a member of its group or a new SSRC. */
  tripped(stream: Name, finding: Finding, action: Action, origin: Name): void;
  /** In place of `tripped`, for a flood of new SSRCs under one trip. */
  heldQuietly(finding: Finding): void;
  resumed(stream: Name, finding: Finding, cause: ResumeCause): void;
  /** The most that the stream and its repair can send and stay clear of the congestion rule. */
  ceiling?(stream: Name, bitsPerSecond: number): void;
  /** The rate that the stream's source should keep to. Infinity lifts the limit. */
  target(stream: Name, bitsPerSecond: number): void;
}

/** What is done about the trips on one 5-tuple: ceasing, reducing, and going on again (sections 4.3, 4.5 and 8). */
export class Responder<Name extends StreamName> {
  /** The oldest first. */
  readonly holds = new SmallSet<Hold<Name>>();
  /** The hold of an RTCP timeout. */
  timeout: Hold<Name> | undefined = undefined;
  private newest: Hold<Name> | undefined = undefined;
  private readonly bySsrc = new SmallMap<number, Hold<Name>>();

  constructor(
    private readonly settings: BreakerSettings,
    private readonly flows: ReadonlyMap<number, Flow<Name>>,
    private readonly listener: BreakerListener<Name>,
  ) {}

  /** A new SSRC does not get round a trip. When only observing, each stream earns its own verdict. */
  admit(flow: Flow<Name>): void {
    const inherited = this.settings.response === 'observe' ? undefined : this.newest;
    const hold = this.bySsrc.get(flow.name.ssrc) ?? inherited ?? this.timeout;
    if (hold === undefined) return;
    if (++hold.newcomers <= MAX_ANNOUNCED_NEWCOMERS) return this.stop(flow, hold);
    flow.hold = hold;
    hold.flows.add(flow);
    this.listener.heldQuietly(hold.finding);
  }

  trip(origin: Flow<Name>, finding: Finding, nowMs: number): void {
    const layers = finding.rule === 'rtcp-timeout' ? [...this.flows.values()] : this.groupOf(origin);
    const free = layers.filter((flow) => flow.hold === undefined);
    const canReduce = finding.rule === 'congestion' || finding.rule === 'usability';
    if (this.settings.response === 'reduce' && canReduce && !free.some((flow) => flow.reduced)) {
      return this.reduce(free, origin, finding, nowMs);
    }
    const hold = new Hold(finding, origin.name, nowMs);
    this.holds.add(hold);
    if (finding.rule === 'rtcp-timeout') this.timeout = hold;
    else this.bySsrc.set(origin.name.ssrc, (this.newest = hold));
    for (const flow of free.reverse()) this.stop(flow, hold);
  }

  /** Moves a reduced group's recovery on, or back. */
  adapt(reduced: Reduced<Name>, good: boolean, nowMs: number): void {
    const { reduction } = reduced;
    if (!(good ? reduction.good(nowMs) : reduction.warned(nowMs))) return;
    if (reduction.recovered) this.lift(reduced, 'recovered', nowMs);
    else this.applyLimits(reduced, nowMs);
  }

  lift({ layers, finding }: Reduced<Name>, cause: ResumeCause, nowMs: number): void {
    for (const flow of layers.filter((layer) => layer.reduced)) {
      flow.reduced = undefined;
      this.limit(flow, Infinity, nowMs);
      if (flow.hold === undefined) this.listener.resumed(flow.name, finding, cause);
    }
  }

  release(hold: Hold<Name>, cause: ResumeCause, nowMs: number): void {
    const timedOut = hold === this.timeout;
    this.holds.delete(hold);
    if (timedOut) this.timeout = undefined;
    else this.bySsrc.delete(hold.origin.ssrc);
    if (hold === this.newest) this.newest = [...this.bySsrc.values()].at(-1);

    for (const flow of hold.flows) {
      if (timedOut && cause === 'reports') flow.rules.resume(nowMs);
      else flow.rules.restart(nowMs);
      if (!timedOut && flow.reduced) this.lift(flow.reduced, cause, nowMs);
    }
    for (const flow of hold.flows) {
      flow.hold = undefined;
      if (this.timeout) this.stop(flow, this.timeout);
      else this.listener.resumed(flow.name, hold.finding, cause);
    }
    if (hold.flows.size === 0) this.listener.resumed(hold.origin, hold.finding, cause);
  }

  private groupOf(flow: Flow<Name>): Flow<Name>[] {
    const group = this.settings.groups.find(({ ssrcs }) => ssrcs.includes(flow.name.ssrc));
    return group?.ssrcs.flatMap((ssrc) => this.flows.get(ssrc) ?? []) ?? [flow];
  }

  private stop(flow: Flow<Name>, hold: Hold<Name>): void {
    flow.hold = hold;
    hold.flows.add(flow);
    const action = this.settings.response === 'observe' ? 'observed' : 'ceased';
    this.listener.tripped(flow.name, hold.finding, action, hold.originFor(flow.name));
  }

  private reduce(layers: Flow<Name>[], origin: Flow<Name>, finding: Finding, nowMs: number): void {
    const rates = layers.map(
      ({ rules, meter }) => rules.sentBitsPerSecond ?? meter.activity.meanBitsPerSecond,
    );
    const reduced = {
      finding,
      origin: origin.name,
      layers,
      reduction: new Reduction(rates, finding.intervalMs, nowMs),
    };
    for (const flow of layers.toReversed()) {
      flow.reduced = reduced;
      flow.rules.restart(nowMs);
      this.listener.tripped(flow.name, finding, 'reduced', origin.name);
    }
    this.applyLimits(reduced, nowMs);
  }

  private applyLimits({ layers, reduction }: Reduced<Name>, nowMs: number): void {
    layers.forEach((flow, layer) => {
      if (flow.reduced) this.limit(flow, reduction.limitBitsPerSecond(layer), nowMs);
    });
  }

  private limit(flow: Flow<Name>, bitsPerSecond: number, nowMs: number): void {
    const before = flow.limitBitsPerSecond;
    if (bitsPerSecond === before) return;
    flow.limitBitsPerSecond = bitsPerSecond;
    if (before === 0) flow.rules.restart(nowMs);
    // A layer is dropped here, and its source is left alone.
    else if (bitsPerSecond > 0) this.listener.target(flow.name, bitsPerSecond);
  }
}
