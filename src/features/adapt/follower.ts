// Tells an encoder that follows the target bitrate from one that does not. Holding back the frames of one that
// does would only hide the path's queue from the congestion controller that steers it.

/** How near the target the rate must stay, while it changes by this much, to show that it follows. */
const [NEAR, CHANGE] = [1.4, 1.5];
const STEP_MS = 500;
/** It no longer follows after this many steps in a row far above the target. */
const DEFIANT_STEPS = 3;

export class Follower {
  follows = false;
  private targetBitsPerSecond: number | undefined = undefined;
  private stepFromMs: number | undefined = undefined;
  private bytes = 0;
  private targetBits = 0;
  private targetAtMs = 0;
  private last = { bits: 0, targetBits: 0, ms: 0 };
  private leastBitsPerMs = Infinity;
  private mostBitsPerMs = 0;
  private defiantSteps = 0;

  setTarget(bitsPerSecond: number, nowMs: number): void {
    this.accrue(nowMs);
    this.targetBitsPerSecond = bitsPerSecond < Infinity ? bitsPerSecond : undefined;
  }

  add(bytes: number, nowMs: number): void {
    if (this.targetBitsPerSecond === undefined) return;
    this.stepFromMs ??= nowMs;
    if (nowMs - this.stepFromMs >= STEP_MS) this.step(nowMs - this.stepFromMs, nowMs);
    this.bytes += bytes;
  }

  /** Two steps are judged together, so that a keyframe weighs less. */
  private step(ms: number, nowMs: number): void {
    this.accrue(nowMs);
    const { last } = this;
    this.last = { bits: 8 * this.bytes, targetBits: this.targetBits, ms };
    const bits = last.bits + this.last.bits;
    const ratio = bits / (last.targetBits + this.targetBits);
    const bitsPerMs = bits / (last.ms + ms);
    const isNear = ratio < NEAR && ratio > 1 / NEAR;
    [this.leastBitsPerMs, this.mostBitsPerMs] = isNear
      ? [Math.min(this.leastBitsPerMs, bitsPerMs), Math.max(this.mostBitsPerMs, bitsPerMs)]
      : [Infinity, 0];
    this.defiantSteps = ratio >= NEAR ? this.defiantSteps + 1 : 0;
    if (this.mostBitsPerMs > CHANGE * this.leastBitsPerMs) this.follows = true;
    if (this.defiantSteps >= DEFIANT_STEPS) this.follows = false;
    this.bytes = this.targetBits = 0;
    this.stepFromMs = nowMs;
  }

  private accrue(nowMs: number): void {
    this.targetBits += ((this.targetBitsPerSecond ?? 0) * (nowMs - this.targetAtMs)) / 1000;
    this.targetAtMs = nowMs;
  }
}
