// NADA's receiver side (RFC 8698 sections 4.2 and 5.1), run at the sender on per-packet feedback (6.4).
import { Ecn } from '../../wire/ecn.js';
import type { AckedPacket } from './controller.js';
import { LossIntervals } from './loss-intervals.js';
import {
  ALPHA,
  DLOSS,
  DMARK,
  LAMBDA,
  LOGWIN,
  MULTILOSS,
  PLRREF,
  PMRREF,
  QEPS,
  QTH,
} from './nada-parameters.js';
import { QueueDelay } from './queue-delay.js';

const IDLE_QUEUE_MS = 2 * LOGWIN;

export type NadaPacket = AckedPacket;

export interface Signal {
  /** x_curr. */
  readonly congestionMs: number;
  /** rmode is 0. */
  readonly rampUp: boolean;
  /** r_recv, and the rate at which the same packets were sent. */
  readonly receivedBitsPerSecond: number;
  readonly sentBitsPerSecond: number;
  readonly queueDelayMs: number;
}

/** The running totals at one moment. Two of them give the counts for the time between. */
class Totals {
  timeMs = 0;
  packets = 0;
  lost = 0;
  marked = 0;
  sentBytes = 0;
  receivedBytes = 0;
  lastSentMs = -Infinity;
  lastArrivalMs = NaN;
}

/** Equation 1, fading out over one loss interval once the last loss has expired. */
export function warpedDelayMs(queueMs: number, packetsSinceLoss: number, lossInterval: number): number {
  const overdue = (packetsSinceLoss - MULTILOSS * lossInterval) / lossInterval;
  if (queueMs < QTH || overdue >= 1) return queueMs;
  const warpedMs = QTH * Math.exp((-LAMBDA * (queueMs - QTH)) / QTH);
  return warpedMs + Math.max(0, overdue) * (queueMs - warpedMs);
}

/** Equation 2. */
export function aggregateSignalMs(delayMs: number, markRatio: number, lossRatio: number): number {
  return delayMs + DMARK * (markRatio / PMRREF) ** 2 + DLOSS * (lossRatio / PLRREF) ** 2;
}

export class NadaSignal {
  readonly queue = new QueueDelay();
  private readonly losses = new LossIntervals();
  private readonly totals = new Totals();
  /** Oldest first, going back LOGWIN. */
  private readonly history: Totals[] = [];
  private lossRatio = 0;
  private markRatio = 0;
  private queuedAtMs = -Infinity;

  onPacket({ bytes, sentMs, received, delayMs, ecn }: NadaPacket, rttMs: number): void {
    const { totals } = this;
    totals.packets++;
    totals.sentBytes += bytes;
    // A loss may be reported after packets that were sent later.
    totals.lastSentMs = Math.max(totals.lastSentMs, sentMs);
    this.losses.onPacket(received, sentMs, rttMs);
    if (received) totals.receivedBytes += bytes;
    else totals.lost++;
    if (received && ecn === Ecn.ce) totals.marked++;
    if (delayMs === undefined) return;
    totals.lastArrivalMs = sentMs + delayMs;
    this.queue.onDelay(delayMs);
  }

  /** Call it about every DELTA, after new packets. It gives nothing until it has seen LOGWIN. */
  measure(rttMs: number | undefined, nowMs: number): Signal | undefined {
    const { totals, history, losses } = this;
    const queueDelayMs = this.queue.estimateMs(rttMs, nowMs);
    // The filtered delay, where the RFC has every sample: jitter or a frame's own burst would bar ramp-up.
    if (queueDelayMs >= QEPS) this.queuedAtMs = nowMs;
    // No loss-based flow is at work in a queue that stays empty. Warping then would hide our own next one.
    if (nowMs - this.queuedAtMs > IDLE_QUEUE_MS) losses.packetsSinceLoss = Infinity;
    totals.timeMs = nowMs;
    history.push({ ...totals });
    while (history.length > 1 && nowMs - history[1].timeMs >= LOGWIN) history.shift();
    const start = history[0];
    if (nowMs - start.timeMs < LOGWIN) return undefined;

    const packets = totals.packets - start.packets;
    const lost = totals.lost - start.lost;
    const marked = totals.marked - start.marked;
    // Equation 10.
    this.lossRatio += ALPHA * (lost / packets - this.lossRatio);
    this.markRatio += ALPHA * (marked / packets - this.markRatio);
    const delayMs = warpedDelayMs(queueDelayMs, losses.packetsSinceLoss, losses.meanPackets);
    const spanMs = nowMs - start.timeMs;
    return {
      congestionMs: aggregateSignalMs(delayMs, this.markRatio, this.lossRatio),
      // Marks bar ramp-up too, or a queue that marks early would go unheeded.
      rampUp: lost === 0 && marked === 0 && nowMs - this.queuedAtMs > LOGWIN,
      receivedBitsPerSecond: rateOver(
        totals.receivedBytes - start.receivedBytes,
        totals.lastArrivalMs - start.lastArrivalMs,
        spanMs,
      ),
      sentBitsPerSecond: rateOver(
        totals.sentBytes - start.sentBytes,
        totals.lastSentMs - start.lastSentMs,
        spanMs,
      ),
      queueDelayMs,
    };
  }
}

/** The packets' own times give the truer span, unless they are missing or far off. */
function rateOver(bytes: number, packetSpanMs: number, feedbackSpanMs: number): number {
  const isPlausible = packetSpanMs > feedbackSpanMs / 2 && packetSpanMs < feedbackSpanMs * 10;
  return (bytes * 8000) / (isPlausible ? packetSpanMs : feedbackSpanMs);
}
