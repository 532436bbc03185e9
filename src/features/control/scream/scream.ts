// SCReAMv2: its network congestion control, and the rates that follow from it (sections 4.3 and 4.4).
import type { AckedPacket, Controller, ControllerOptions } from '../controller.js';
import { RateMeter } from '../../../media/rate-meter.js';
import { LatencyBudget, ownQueueMs } from '../latency-budget.js';
import { Obedience } from '../obedience.js';
import { Competition } from './competition.js';
import * as C from './parameters.js';
import { ReferenceWindow } from './reference-window.js';
import { type Acked, Signals } from './signals.js';

/** It starts from what the running encoder got through in this time. */
const FIRST_MS = 300;
const RATE_MEMORY_MS = 500;
/** The target stays within a multiple of the highest rate that lately got through. */
const MOST_OVER_PROVEN = 2;
const PROOF_LASTS_MS = 3000;
/** qdelay_target as a share of the latency. The window shrinks from half of it on. */
const QUEUE_TARGET_SHARE = 0.9;
const STALL_MS = 300;
const ROUNDING = 1e-6;
const QUEUE_MARGIN_MS = 10;
/** Section 4.4: the target is this much below the window's rate. */
const TARGET_DIVISOR = (1.2 * (C.MSS + C.PACKET_OVERHEAD)) / C.MSS;
/** Where repair makes up for losses, only those beside a queue of this length are put down to congestion. */
const LOSS_QUEUE_MS = 5;

export class Scream implements Controller {
  private readonly signals = new Signals();
  private readonly window = new ReferenceWindow();
  private readonly competition = new Competition();
  private readonly budget = new LatencyBudget();
  private readonly received = new RateMeter(RATE_MEMORY_MS);
  private readonly obedience = new Obedience();
  private firstMs: number | undefined = undefined;
  private updatedMs: number | undefined = undefined;
  private hasStarted = false;
  private bytesInFlight = 0;
  private provenBitsPerSecond = 0;
  private cutMs = -Infinity;
  private cautiousUntilMs = -Infinity;
  private missed = 0;

  constructor(private readonly options: ControllerOptions) {}

  get bitsPerSecond(): number | undefined {
    if (!this.hasStarted) return undefined;
    const rate = Math.max(
      this.allowedBitsPerSecond * Math.min(this.signals.queue.route.share, this.competition.share),
      this.obedience.floor(this.received.bitsPerSecond),
    );
    // RFC 8888 section 5: one missing feedback packet changes nothing, and each further one halves the rate.
    return this.clip(rate * 0.5 ** Math.max(0, this.missed - 1));
  }

  /** A rate far above what got through has never been tried. */
  get desiredBitsPerSecond(): number {
    return this.clip(MOST_OVER_PROVEN * this.provenBitsPerSecond);
  }

  /** Section 4.3.2, and the send window of 4.3.1: while that is shut, the pace is the least. */
  get headroom(): number {
    const target = this.bitsPerSecond ?? C.RATE_PACE_MIN;
    const allowedBytes = this.window.bytes * C.REF_WND_OVERHEAD_MAX;
    if (this.bytesInFlight > allowedBytes) return C.RATE_PACE_MIN / target - 1;
    const relaxed =
      (target / this.options.maxBitsPerSecond - C.RELAXED_PACING_LIMIT_LOW) /
      (1 - C.RELAXED_PACING_LIMIT_LOW);
    return C.PACKET_PACING_HEADROOM / Math.min(1, Math.max(1 / C.MAX_RELAXED_PACING_FACTOR, 1 - relaxed)) - 1;
  }

  onFeedback(
    packets: readonly AckedPacket[],
    rttMs: number | undefined,
    nowMs: number,
    bytesInFlight = 0,
  ): boolean {
    const { signals, window } = this;
    signals.add(packets, rttMs);
    this.bytesInFlight = bytesInFlight;
    this.firstMs ??= nowMs;
    const elapsedMs = nowMs - (this.updatedMs ?? -Infinity);
    this.budget.add(packets, signals.queue.baseWith(packets), nowMs);
    if (rttMs === undefined || elapsedMs < C.VIRTUAL_RTT / 2) return false;
    this.updatedMs = nowMs;
    this.missed = 0;
    const acked = signals.take(elapsedMs, nowMs);
    this.received.add(acked.receivedBytes, nowMs);
    this.provenBitsPerSecond = Math.max(
      this.received.bitsPerSecond,
      this.provenBitsPerSecond * Math.exp(-Math.min(elapsedMs, RATE_MEMORY_MS) / PROOF_LASTS_MS),
    );
    window.countInFlight(bytesInFlight + acked.bytes, this.loopMs, nowMs);
    if (this.hasStarted) this.update(acked, elapsedMs, nowMs);
    else if (nowMs - this.firstMs >= FIRST_MS) {
      this.hasStarted = true;
      this.openTo((this.provenBitsPerSecond = this.received.bitsPerSecond));
    }
    return this.hasStarted;
  }

  onFeedbackMissed(inARow: number): boolean {
    const before = this.bitsPerSecond;
    this.missed = Math.max(this.missed, inARow);
    return this.bitsPerSecond !== before;
  }

  adopt(bitsPerSecond: number): void {
    const change = bitsPerSecond / (this.bitsPerSecond ?? bitsPerSecond);
    if (!this.obedience.isIgnored && Math.abs(change - 1) > ROUNDING)
      this.openTo(change * this.clip(this.allowedBitsPerSecond));
  }

  private openTo(bitsPerSecond: number): void {
    this.window.set(bitsPerSecond / this.ratePerByte);
  }

  private get allowedBitsPerSecond(): number {
    return Math.min(
      this.window.bytes * this.ratePerByte,
      this.competition.isOn ? Infinity : this.budget.bitsPerSecond,
      this.desiredBitsPerSecond,
    );
  }

  /** s_rtt, with the time that a packet waits for its feedback to be written. */
  private get loopMs(): number {
    return (this.signals.rttMs ?? 0) + C.VIRTUAL_RTT;
  }

  private get ratePerByte(): number {
    const small = Math.min(0.2, Math.max(0, C.MSS / this.window.bytes - 0.1));
    return ((1 - small) * 8000) / TARGET_DIVISOR / this.loopMs;
  }

  private update(acked: Acked, elapsedMs: number, nowMs: number): void {
    const { signals, window, competition, budget, loopMs } = this;
    const { latencyMs, maxBitsPerSecond, testsRoutes, priority } = this.options;
    const target = this.clip(this.allowedBitsPerSecond);
    this.obedience.update(this.received.bitsPerSecond, target, nowMs);
    const ownMs =
      latencyMs === undefined
        ? C.QDELAY_TARGET_LO / 2
        : ownQueueMs(latencyMs, nowMs < this.cautiousUntilMs ? Infinity : target);
    if (elapsedMs > STALL_MS || signals.queueMs > C.QDELAY_TARGET_HI) competition.onStall(nowMs);
    if (competition.update(signals.queueMs / (ownMs + QUEUE_MARGIN_MS), target, nowMs))
      this.openTo(Math.max(target, competition.formerBitsPerSecond / 2));
    window.isCompeting = competition.isOn;
    const grantedMs = Math.max(C.QDELAY_TARGET_LO, QUEUE_TARGET_SHARE * (latencyMs ?? 0));
    const queueTargetMs = competition.isOn ? 2 * C.QDELAY_TARGET_HI : grantedMs;
    this.reduce(acked, queueTargetMs, Math.min(1, elapsedMs / loopMs), nowMs);
    if (window.bytes * this.ratePerByte < maxBitsPerSecond)
      window.increase(priority * (acked.bytes - acked.markedBytes), loopMs, nowMs);
    if (testsRoutes) signals.queue.watchRoute(signals.queueMs, target, nowMs);
    if (latencyMs === undefined) return;
    budget.update(this.bytesInFlight, signals.queue.baseRttMs, latencyMs, nowMs);
    if (competition.isOn || nowMs < this.cautiousUntilMs || signals.averageQueueMs > queueTargetMs / 2)
      return;
    const open = Math.min(budget.bitsPerSecond, this.desiredBitsPerSecond);
    if (open > window.bytes * this.ratePerByte) this.openTo(open);
  }

  /** Section 4.2.2.1. `rounds` is the share of a round trip that has passed. */
  private reduce(acked: Acked, queueTargetMs: number, rounds: number, nowMs: number): void {
    const { signals, window, loopMs } = this;
    const isLoss = acked.lostSentMs > this.cutMs && this.isLossCongestion();
    const isMark = acked.markedSentMs > (signals.isL4s ? -Infinity : this.cutMs);
    if (isLoss || isMark) {
      window.congestedMs = nowMs;
      if (isMark || signals.queueMs < queueTargetMs / 2)
        this.cautiousUntilMs = nowMs + C.POST_CONGESTION_DELAY_RTT * loopMs;
      // The cut is from the rate in use, which other limits may have kept below the window's.
      window.set(
        Math.min(
          window.bytes,
          Math.max(this.bitsPerSecond ?? 0, this.received.bitsPerSecond) / this.ratePerByte,
        ),
      );
    }
    if (isLoss || (isMark && !signals.isL4s)) {
      // Packets that left before a cut say nothing of it, so there is one cut in a round trip.
      this.cutMs = nowMs;
      return isLoss ? window.onLoss(nowMs) : window.onClassicMark(nowMs);
    }
    const isLow = (this.bitsPerSecond ?? 0) < C.ACKED_BITRATE_MARGIN * this.received.bitsPerSecond;
    const scale = (rounds / 2) * (isLow ? C.BACKOFF_SCALE_LOW_TARGET_RATE : 1);
    const virtualAlpha = Math.min(1, (2 * signals.averageQueueMs) / queueTargetMs - 1);
    if (isMark)
      window.onL4sMark(scale * signals.l4sAlpha, signals.queueMs < C.QDELAY_TARGET_LO / 4, loopMs, nowMs);
    else if (virtualAlpha > 0) window.reduce(scale * virtualAlpha, nowMs);
  }

  /** Section 4.5.2. */
  private isLossCongestion(): boolean {
    const { lossRate, averageQueueMs } = this.signals;
    if (this.options.latencyMs === undefined)
      return lossRate > C.LOSS_RATE_THRESHOLD || averageQueueMs > C.QDELAY_TARGET_LO / 4;
    return lossRate > C.LOSS_RATE_THRESHOLD_POLICER || averageQueueMs > LOSS_QUEUE_MS;
  }

  private clip(bitsPerSecond: number): number {
    return Math.max(this.options.minBitsPerSecond, Math.min(bitsPerSecond, this.options.maxBitsPerSecond));
  }
}
