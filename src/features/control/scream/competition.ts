// Notices a flow that fills the queue until it loses packets, as TCP does. It takes the place of SCReAMv2
// section 4.5.4, whose variance test takes a cellular link's own swings for such a flow.

/** A queue that we have backed off from for this long is not ours. */
const STANDING_MS = 3000;
/** It is over once the queue is this share of the one that we would keep ourselves. */
const DRAINED = 0.3;
/** The queue may have become ours alone, so now and then we send less, to see whether it drains. */
const TEST_EVERY_MS = 15_000;
const TEST_MS = 1000;
const TEST_SHARE = 0.5;

export class Competition {
  isOn = false;
  /** What to multiply the target by. */
  share = 1;
  /** The rate when the queue was last short. */
  formerBitsPerSecond = 0;
  private sinceMs: number | undefined = undefined;

  /** A link that stalls leaves a queue that is ours, however little we send. */
  onStall(nowMs: number): void {
    if (!this.isOn) this.sinceMs = nowMs;
  }

  /** `excess` is the queue over the one that we would keep ourselves. Says whether a contest has just begun. */
  update(excess: number, bitsPerSecond: number, nowMs: number): boolean {
    const lastedMs = nowMs - (this.sinceMs ??= nowMs);
    if (excess <= (this.isOn && this.share === 1 ? DRAINED : 1)) {
      [this.isOn, this.share, this.sinceMs, this.formerBitsPerSecond] = [false, 1, nowMs, bitsPerSecond];
      return false;
    }
    this.share = this.isOn && lastedMs % TEST_EVERY_MS > TEST_EVERY_MS - TEST_MS ? TEST_SHARE : 1;
    if (this.isOn || lastedMs < STANDING_MS) return false;
    return (this.isOn = true);
  }
}
