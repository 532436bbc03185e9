const AVERAGE_OVER_MS = 2000;
const MIN_AVERAGE_OVER_MS = 250;
const HEADROOM = 2;
/** Below this there is no burst worth spreading, and audio would only be delayed. */
const MIN_BITS_PER_SECOND = 256_000;

/** A pacing rate that needs no tuning: twice the recent input, or more if a burst would wait too long. */
export class AutoRate {
  private decayedBits = 0;
  private decayedMs = 0;
  private lastMs: number | undefined = undefined;
  private neededBitsPerSecond = 0;

  /** Every packet is to leave within `horizonMs`. */
  constructor(private readonly horizonMs: number) {}

  /** Takes a packet that finds `backlogBits` ahead of it, and gives the rate to pace at from now. */
  onPacket(bytes: number, backlogBits: number, nowMs: number): number {
    const decay = Math.exp(((this.lastMs ?? nowMs) - nowMs) / AVERAGE_OVER_MS);
    this.lastMs = nowMs;
    this.decayedBits = this.decayedBits * decay + bytes * 8;
    this.decayedMs = this.decayedMs * decay + AVERAGE_OVER_MS * (1 - decay);
    const average = (this.decayedBits * 1000) / Math.max(this.decayedMs, MIN_AVERAGE_OVER_MS);
    // A rate that earlier packets need is kept until they have gone.
    this.neededBitsPerSecond =
      backlogBits > 0 ? Math.max(this.neededBitsPerSecond, (backlogBits * 1000) / this.horizonMs) : 0;
    return Math.max(HEADROOM * average, this.neededBitsPerSecond, MIN_BITS_PER_SECOND);
  }
}
