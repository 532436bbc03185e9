/** Below this a limit would leave too few packets to learn from. */
const MIN_BITS_PER_SECOND = 50_000;
const [FIRST_LIFT_MS, LAST_LIFT_MS] = [10_000, 160_000];

/** The rate to keep to on a path that has been full. It is lifted after a calm spell, which doubles if that was too soon. */
export class Limit {
  /** Infinity while there is none. */
  bitsPerSecond = Infinity;
  /** What the path carried when it was last full, or has carried since. */
  capacityBitsPerSecond: number | undefined = undefined;
  setAtMs = -Infinity;
  private liftedAtMs = -Infinity;
  private liftAfterMs = FIRST_LIFT_MS;

  get isSet(): boolean {
    return this.bitsPerSecond < Infinity;
  }

  set(capacityBitsPerSecond: number, share: number, nowMs: number): void {
    if (!this.isSet) {
      const wasTooSoon = nowMs - this.liftedAtMs < FIRST_LIFT_MS;
      this.liftAfterMs = wasTooSoon ? Math.min(2 * this.liftAfterMs, LAST_LIFT_MS) : FIRST_LIFT_MS;
    }
    this.capacityBitsPerSecond = Math.max(capacityBitsPerSecond, MIN_BITS_PER_SECOND);
    this.bitsPerSecond = share * this.capacityBitsPerSecond;
    this.setAtMs = nowMs;
  }

  /** The path has carried this much, with no sign of being full. */
  carried(bitsPerSecond: number, nowMs: number): void {
    this.capacityBitsPerSecond = Math.max(this.capacityBitsPerSecond ?? 0, bitsPerSecond);
    if (nowMs - this.setAtMs >= this.liftAfterMs) this.lift(nowMs);
  }

  lift(nowMs: number): void {
    this.bitsPerSecond = Infinity;
    this.liftedAtMs = nowMs;
  }
}
