import type { ProbePlan } from './gate.js';

/** The share of the media's bytes that probes may take. */
const SHARE = 0.03;
const SHORTEST_INTERVAL_MS = 200;
const LONGEST_INTERVAL_MS = 1000;
/** After this long a pause, probes come at the longest interval. */
const EAGER_MS = 30_000;
/** After this long with no RTCP at all, the far end is gone, and is sent no more RTP (RFC 8083 section 4.1). */
const GIVE_UP_MS = 60_000;
/** While repair knocks on the path, they are only for a far end that would not answer that. */
const BESIDE_KNOCKS_MS = 5000;

/** When to let a little of the media into a dead path, to learn of its return. One is made for each pause. */
export class Probes implements ProbePlan {
  /** After a long gap a receiver believes no less (RFC 3550 appendix A.1). */
  readonly packets = 2;
  /** The time between the last two. */
  intervalMs = SHORTEST_INTERVAL_MS;
  private lastMs: number;
  private heardMs: number;
  private owedBytes = 0;
  private knockedMs = -Infinity;

  /** A far end that has never spoken gets none until it does. */
  constructor(
    readonly sinceMs: number,
    hasSpoken: boolean,
  ) {
    this.lastMs = sinceMs;
    this.heardMs = hasSpoken ? sinceMs : -Infinity;
  }

  offer(bytes: number, nowMs: number): boolean {
    this.owedBytes = Math.max(0, this.owedBytes - SHARE * bytes);
    const waitedMs = nowMs - this.lastMs;
    const isKnocking = nowMs - this.knockedMs < LONGEST_INTERVAL_MS / 2;
    if (isKnocking && waitedMs < BESIDE_KNOCKS_MS) return false;
    const isPaid = this.owedBytes === 0 && nowMs - this.sinceMs < EAGER_MS;
    if (waitedMs < (isPaid ? SHORTEST_INTERVAL_MS : LONGEST_INTERVAL_MS)) return false;
    if (nowMs - this.heardMs > GIVE_UP_MS) return false;
    if (!isKnocking) this.intervalMs = Math.min(waitedMs, LONGEST_INTERVAL_MS);
    this.lastMs = nowMs;
    this.owedBytes = 0;
    return true;
  }

  spend(bytes: number): void {
    this.owedBytes += bytes;
  }

  knocked(timeMs: number): void {
    this.intervalMs = Math.min(SHORTEST_INTERVAL_MS, timeMs - this.knockedMs);
    this.knockedMs = timeMs;
  }

  heardRtcp(timeMs: number): void {
    this.heardMs = timeMs;
  }
}
