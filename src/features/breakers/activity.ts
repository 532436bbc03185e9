/** A gap shorter than this is never a pause, and a pause adds only this much to the sending time. */
export const SHORTEST_PAUSE_MS = 1000;
const MARK_MS = 300;

/** How much a stream has sent, and for how long, leaving out its pauses. */
export class Activity {
  packets = 0;
  bytes = 0;
  sendingMs = 0;
  lastSentMs = -Infinity;
  private longestPauseMs = 0;
  /** The bytes sent before the clock's latest whole second, and in the second before that. */
  private second = 0;
  private bytesBeforeSecond = 0;
  private bytesInLastSecond = 0;

  /** The count of packets at two recent times, at least `MARK_MS` apart. */
  private markMs = -Infinity;
  private markPackets = 0;
  private olderMarkMs = -Infinity;
  private olderMarkPackets = 0;

  get meanBitsPerSecond(): number {
    return this.sendingMs > 0 ? (8000 * this.bytes) / this.sendingMs : 0;
  }

  /** @param frameIntervalMs The stream's rhythm before this packet, which tells sparse from paused. */
  add(bytes: number, timeMs: number, frameIntervalMs: number): void {
    const gapMs = this.packets === 0 ? 0 : Math.max(0, timeMs - this.lastSentMs);
    const paused = gapMs > SHORTEST_PAUSE_MS && gapMs > 2 * frameIntervalMs;
    if (paused) this.longestPauseMs = Math.max(this.longestPauseMs, gapMs);
    this.sendingMs += paused ? SHORTEST_PAUSE_MS : gapMs;
    this.lastSentMs = timeMs;
    this.turnSecond(timeMs);
    if (timeMs - this.markMs >= MARK_MS) {
      this.olderMarkMs = this.markMs;
      this.olderMarkPackets = this.markPackets;
      this.markMs = timeMs;
      this.markPackets = this.packets;
    }
    this.packets++;
    this.bytes += bytes;
  }

  /** Over the clock's last whole second. */
  recentBitsPerSecond(nowMs: number): number {
    this.turnSecond(nowMs);
    return 8 * this.bytesInLastSecond;
  }

  closingPacketsPerSecond(nowMs: number): number {
    return (1000 * (this.packets - this.olderMarkPackets)) / Math.max(MARK_MS, nowMs - this.olderMarkMs);
  }

  /** The longest pause that ended since the last call, or 0. */
  takePauseMs(): number {
    const pauseMs = this.longestPauseMs;
    this.longestPauseMs = 0;
    return pauseMs;
  }

  private turnSecond(timeMs: number): void {
    const second = Math.floor(timeMs / 1000);
    if (second <= this.second) return;
    this.bytesInLastSecond = second === this.second + 1 ? this.bytes - this.bytesBeforeSecond : 0;
    this.bytesBeforeSecond = this.bytes;
    this.second = second;
  }
}
