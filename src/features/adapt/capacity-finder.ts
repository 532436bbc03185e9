// Finds what a path can carry from the fate of each packet. Until the path shows that it is full, there is no
// limit. Then the limit is the rate at which packets arrived. It creeps up while it is used, until a queue forms again.
import type { Delivery } from './bin-details.js';
import {
  arriveAtOnce,
  growingPart,
  isTelling,
  losesMoreThan,
  losesTails,
  overflowBitsPerSecond,
} from './congestion-signs.js';
import { arrivalBitsPerSecond, type Bin, DeliveryLog, sum } from './delivery-log.js';
import type { Limit } from './limit.js';

/** A queue of this much is more than noise, and of this much is too much. */
const [STANDING_MS, TOO_LONG_MS] = [10, 25];
/** A queue this long makes frames late, however slowly it grew. */
const HARMFUL_MS = 150;
/** A delay beyond this is acted on even if it looks like stalls, since a full radio link also delivers in bunches. */
const LONGEST_STALL_MS = 250;
const PACKET_BITS = 10_000;
/** The limit's growth each second: near the last capacity, and once it is well past it. */
const [CAREFUL_GROWTH, BOLD_GROWTH, WELL_PAST] = [0.25, 0.9, 1.2];
/** Where the buffer is shallow, each try costs packets, so the limit rests first and then grows slowly. */
const [REST_AFTER_LOSS_MS, SHALLOW_FOR_MS] = [1500, 20_000];
/** In milliseconds of queue for each millisecond. */
const STEEP = 0.2;
const IN_USE = 0.8;
const MAX_HOLD_MS = 2000;
const OWN_LOSS_PACKETS = 500;

export class CapacityFinder {
  /** Sending nothing until then lets the queue that we built drain. */
  holdUntilMs = -Infinity;
  /** The path is being offered more than it carries. */
  isFull = false;
  queueMs = 0;
  /** The loss that the path has when it is not full. */
  ownLoss = 0;
  rttMs = 0;

  private readonly log = new DeliveryLog();
  /** What was sent before this says nothing of the present limit. */
  private freshFromMs = -Infinity;
  /** The least queue since the limit was last set: others keep it there, or the route is longer. */
  private floorMs = Infinity;
  private fullAtBitsPerSecond = 0;
  private grownToMs = 0;
  private learnedToMs = -Infinity;
  /** The limit rests on loss alone, with no queue to bear it out. */
  private isPoliced = false;
  private overflowedAtMs = -Infinity;

  constructor(private readonly limit: Limit) {}

  add(delivery: Delivery): void {
    if (delivery.sentMs >= this.freshFromMs) this.log.add(delivery);
  }

  /** What was sent until now will not be judged. */
  forget(untilMs: number): void {
    this.freshFromMs = this.grownToMs = untilMs;
    this.log.clear();
  }

  /** Call it after each feedback packet. */
  judge(nowMs: number): void {
    const queueMs = this.log.queueMs(this.log.latest(2));
    if (nowMs >= this.holdUntilMs) this.isFull = false;
    if (queueMs === Infinity) return;
    this.queueMs = queueMs;
    if (this.limit.isSet) this.judgeLimited(nowMs);
    else this.judgeOpen(nowMs);
    this.learnOwnLoss();
  }

  private judgeOpen(nowMs: number): void {
    const { log } = this;
    this.floorMs = 0;
    this.isPoliced = false;
    if (this.queueMs > STANDING_MS) {
      const standing = log.standingAbove(STANDING_MS);
      const latest = standing.slice(-12);
      const overflows = this.queueMs > TOO_LONG_MS && losesMoreThan(this.ownLoss, latest);
      const growing = growingPart(log, standing);
      const lasting = overflows || this.creepsUp(standing) ? latest : undefined;
      const bins = growing && !this.isStall(growing) ? growing : lasting;
      if (bins && isTelling(bins, 150)) return this.onQueue(bins, true, nowMs);
    }
    if (!log.hasLoss) return;
    if (losesTails(log.recent(2000))) {
      this.ownLoss = 0;
      return this.onLoss(log.recent(1000), nowMs);
    }
    this.judgeBursts(nowMs);
  }

  private judgeBursts(nowMs: number): void {
    const [carried] = this.log.recent(600).flatMap((bin) => overflowBitsPerSecond(this.ownLoss, bin) ?? []);
    if (carried === undefined || carried > this.limit.bitsPerSecond) return;
    this.overflowedAtMs = nowMs;
    this.lower(carried, 0.95, 0, nowMs);
  }

  /** A deep buffer that is overfilled only a little. Whole seconds are compared, since keyframes make it swing. */
  private creepsUp(standing: readonly Bin[]): boolean {
    if (standing.length < 60 || this.queueMs < HARMFUL_MS) return false;
    const [a, b, c] = [-60, -40, -20].map((at) => this.log.queueMs(standing.slice(at)));
    return b > a + STANDING_MS || c > b + STANDING_MS;
  }

  private judgeLimited(nowMs: number): void {
    const { log, limit } = this;
    this.floorMs = Math.min(this.floorMs, this.queueMs);
    const usualMs = this.floorMs + (PACKET_BITS * 1000) / limit.bitsPerSecond;
    const standing = log.standingAbove(usualMs).slice(-8);
    const recent = log.recent(800);
    const loses = losesMoreThan(this.ownLoss, recent);
    const isQueued = this.queueMs > usualMs + TOO_LONG_MS && isTelling(standing, 150);
    if (isQueued && (loses || !this.isStall(standing))) return this.onQueue(standing, loses, nowMs);
    if (loses && (nowMs - this.overflowedAtMs < SHALLOW_FOR_MS || this.queueMs > STANDING_MS))
      return this.onLoss(recent, nowMs);
    this.grow(nowMs);
    if (standing.length === 0 && isTelling(recent, 700)) limit.carried(this.offered(recent) ?? 0, nowMs);
  }

  private isStall(bins: readonly Bin[]): boolean {
    return this.queueMs < this.floorMs + LONGEST_STALL_MS && arriveAtOnce(bins);
  }

  private grow(nowMs: number): void {
    const { limit, log } = this;
    const latestMs = log.latest(1)[0].startMs;
    // A limit that is not used has not been tested.
    if (latestMs <= this.grownToMs || (this.offered(log.latest(4)) ?? 0) < IN_USE * limit.bitsPerSecond)
      return;
    const seconds = (latestMs - this.grownToMs) / 1000;
    this.grownToMs = latestMs;
    if (nowMs - this.overflowedAtMs < REST_AFTER_LOSS_MS) return;
    const isShallow = nowMs - this.overflowedAtMs < SHALLOW_FOR_MS;
    const isNear = limit.bitsPerSecond < WELL_PAST * this.fullAtBitsPerSecond;
    const growth = (isNear ? CAREFUL_GROWTH : BOLD_GROWTH) * (isShallow && isNear ? 0.4 : 1);
    // The later the news, the further a step overshoots.
    limit.bitsPerSecond *= Math.exp(growth * Math.min(seconds, 0.5) * Math.min(1, 150 / (this.rttMs + 50)));
  }

  private onQueue(bins: readonly Bin[], isSevere: boolean, nowMs: number): void {
    const measured = this.offered(bins);
    if (measured === undefined) return;
    const [first, last] = [bins[0], bins[bins.length - 1]];
    const rise = (this.queueMs - this.log.queueMs([first])) / (last.startMs - first.startMs);
    const slope = Math.max(0, rise || 0);
    // Behind another flow's queue, what arrives is only what we sent, pauses included. Taking that for the capacity
    // would starve us, so it falls only when the queue grows steeply, and no further than that growth explains.
    const least = !this.limit.isSet
      ? 0
      : this.fullAtBitsPerSecond * (isSevere || slope > STEEP ? 0.85 / (1 + slope) : 1);
    const capacity = Math.max(measured, least);
    const queueNowMs = this.queueMs + Math.min(slope, 1) * (nowMs - last.startMs);
    // Audio and RTCP go on during a hold, so it lasts a little longer than the queue.
    const holdMs = Math.min(MAX_HOLD_MS, 1.25 * queueNowMs - this.floorMs / 2 - STANDING_MS);
    this.isPoliced = false;
    this.lower(capacity, 1, Math.max(0, holdMs), nowMs);
    this.isFull = isSevere;
  }

  private onLoss(recent: readonly Bin[], nowMs: number): void {
    const { limit } = this;
    const bins = recent.slice(Math.max(0, recent.findIndex((bin) => bin.lost > 0) - 1));
    const carried = this.offered(bins);
    if (carried === undefined) return;
    if (
      this.isPoliced &&
      nowMs - limit.setAtMs < REST_AFTER_LOSS_MS &&
      carried < 0.85 * this.fullAtBitsPerSecond
    ) {
      // Less arrives now that less is sent, so the loss is the path's own.
      this.ownLoss = sum(bins, 'lost') / sum(bins, 'packets');
      return limit.lift(nowMs);
    }
    const least = limit.isSet ? 0.7 * this.fullAtBitsPerSecond : 0;
    this.isPoliced = this.queueMs <= STANDING_MS;
    this.overflowedAtMs = nowMs;
    this.lower(Math.min(Math.max(carried, least), limit.bitsPerSecond), 0.95, this.queueMs, nowMs);
    this.isFull = true;
  }

  private lower(capacityBitsPerSecond: number, share: number, holdMs: number, nowMs: number): void {
    this.limit.set(capacityBitsPerSecond, share, nowMs);
    this.fullAtBitsPerSecond = capacityBitsPerSecond;
    this.holdUntilMs = nowMs + holdMs;
    this.queueMs = this.floorMs;
    this.floorMs = Infinity;
    this.forget(this.holdUntilMs);
  }

  /** The rate that must be offered for these bins' packets to arrive as they did. */
  private offered(bins: readonly Bin[]): number | undefined {
    const arrived = arrivalBitsPerSecond(bins);
    return arrived === undefined ? undefined : arrived / (1 - Math.min(this.ownLoss, 0.5));
  }

  /** From bins that are old enough for their losses to be known, and that met no queue of ours. */
  private learnOwnLoss(): void {
    const bins = this.log.latest(16);
    const isQueued = (bin: Bin): boolean => this.log.queueMs([bin]) > this.floorMs + STANDING_MS * 1.5;
    for (let i = 0; i < bins.length - 6; i++) {
      const bin = bins[i];
      if (bin.startMs <= this.learnedToMs) continue;
      this.learnedToMs = bin.startMs;
      if (bin.lost === bin.packets || [bin, bins[i + 1]].some(isQueued)) continue;
      this.ownLoss += (bin.lost - this.ownLoss * bin.packets) / Math.max(OWN_LOSS_PACKETS, bin.packets);
    }
  }
}
