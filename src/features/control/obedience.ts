/** A source that sends over twice its target for this long is taken not to follow it. */
const IGNORED_AFTER_MS = 3000;
/** Such a source is told this share of what gets through. */
const SHARE_OF_RECEIVED = 0.85;

/** Congestion that the target did not cause would drive it to its minimum, which says nothing of the path. */
export class Obedience {
  private followedMs: number | undefined = undefined;
  isIgnored = false;

  update(sentBitsPerSecond: number, targetBitsPerSecond: number, nowMs: number): void {
    if (sentBitsPerSecond <= 2 * targetBitsPerSecond) this.followedMs = nowMs;
    this.isIgnored = nowMs - (this.followedMs ??= nowMs) > IGNORED_AFTER_MS;
  }

  /** While feedback is missing, nothing is known to get through. */
  forget(): void {
    this.followedMs = undefined;
    this.isIgnored = false;
  }

  floor(receivedBitsPerSecond: number): number {
    return this.isIgnored ? SHARE_OF_RECEIVED * receivedBitsPerSecond : 0;
  }
}
