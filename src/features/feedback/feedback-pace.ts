// How often one peer gets feedback (RFC 8888 section 4).
import { HEADER_OVERHEAD_BYTES } from '../reports/interval.js';

/** After this long without media, the last packets are reported although nothing has paid for it. */
const SILENCE_MS = 1000;

/** A fixed interval, of which some turns are skipped if feedback must keep within a share of the media rate. */
export class FeedbackPace {
  private gridMs: number | undefined = undefined;
  private openMs = -Infinity;
  private owedBytes = 0;
  private lastMediaMs = 0;

  constructor(
    private readonly intervalMs: number,
    private readonly share?: number,
    /** A turn may come early, at the end of a frame. They are no more frequent for that. */
    private readonly followsFrames = false,
  ) {}

  countMedia(bytes: number, timeMs: number): void {
    if (this.share === undefined) return;
    this.owedBytes = Math.max(0, this.owedBytes - (bytes + HEADER_OVERHEAD_BYTES) * this.share);
    this.lastMediaMs = timeMs;
  }

  countFeedback(bytes: number): void {
    if (this.share !== undefined) this.owedBytes += bytes + HEADER_OVERHEAD_BYTES;
  }

  /** The first turn after `nowMs`. Turns lie on a grid, so a timer that fires late causes no drift. */
  nextTurnMs(nowMs: number): number {
    if (this.followsFrames) return nowMs + this.intervalMs;
    const lastMs = this.gridMs ?? nowMs;
    this.gridMs = lastMs + (Math.floor(Math.max(0, nowMs - lastMs) / this.intervalMs) + 1) * this.intervalMs;
    return this.gridMs;
  }

  /** Takes the next turn now, if it may come so early. */
  takeEarlyTurn(nowMs: number): boolean {
    if (!this.followsFrames || nowMs < this.openMs) return false;
    this.openMs = Math.max(this.openMs + this.intervalMs, nowMs + this.intervalMs / 2);
    return true;
  }

  maySend(nowMs: number): boolean {
    if (nowMs - this.lastMediaMs >= SILENCE_MS) this.owedBytes = 0;
    return this.owedBytes === 0;
  }
}
