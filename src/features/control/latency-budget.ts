// The rate at which frames still arrive within the latency that the far end grants: what the bottleneck now
// serves, and a correction that steers the bytes in flight to what it can pass in a part of that latency.
import type { AckedPacket } from './controller.js';
import { NearMisses } from './near-misses.js';
import { ServiceRate } from './service-rate.js';

const RECENT_MS = 120;
/** A few packets that pass at once say little, so the recent rate counts up to a multiple of the usual one. */
const USUAL_MS = 10_000;
const MOST_OVER_USUAL = 4;
const SHARE_OF_SERVED = 0.85;
const LEAST_SHARE_OF_SERVED = 0.33;
/** Shares of the latency: the queue that is aimed at, and the time to get there. */
const QUEUE_SHARE = 0.19;
const DRAIN_SHARE = 0.6;
const LEAST_DRAIN_MS = 200;
/** Every flow may queue this much besides. That is the same for all, which makes their rates converge. */
const OWN_BYTES = 1000;
const MOST_OWN_MS = 50;
/** How long a packet that has arrived waits for its feedback to be written. */
const FEEDBACK_WAIT_MS = 25;

function ownMs(bitsPerSecond: number): number {
  return Math.min(MOST_OWN_MS, (8000 * OWN_BYTES) / bitsPerSecond);
}

/** The standing queue that a flow at this rate keeps by itself. */
export function ownQueueMs(latencyMs: number, bitsPerSecond: number): number {
  const aimedMs = (QUEUE_SHARE - (1 - SHARE_OF_SERVED) * DRAIN_SHARE) * latencyMs;
  return aimedMs + ownMs(bitsPerSecond);
}

export class LatencyBudget {
  bitsPerSecond = Infinity;
  private readonly recent = new ServiceRate(RECENT_MS);
  private readonly misses = new NearMisses();
  private readonly usual = new ServiceRate(USUAL_MS);

  /** `baseMs` is the delay through an empty queue. */
  add(packets: readonly AckedPacket[], baseMs: number, nowMs: number): void {
    for (const { delayMs = baseMs } of packets) this.misses.add(delayMs - baseMs);
    this.recent.add(packets, baseMs, nowMs);
    this.usual.add(packets, baseMs, nowMs);
  }

  update(bytesInFlight: number, baseRttMs: number, latencyMs: number, nowMs: number): void {
    this.misses.update(latencyMs, nowMs);
    const served =
      this.misses.trust * Math.min(this.recent.bitsPerSecond, MOST_OVER_USUAL * this.usual.bitsPerSecond);
    const queueMs = QUEUE_SHARE * latencyMs + ownMs(served);
    const spareBits = (served * (baseRttMs + FEEDBACK_WAIT_MS + queueMs)) / 1000 - 8 * bytesInFlight;
    const drainMs = Math.max(DRAIN_SHARE * latencyMs, 2 * baseRttMs, LEAST_DRAIN_MS);
    this.bitsPerSecond = Math.max(
      LEAST_SHARE_OF_SERVED * served,
      SHARE_OF_SERVED * served + (1000 * spareBits) / drainMs,
    );
  }
}
