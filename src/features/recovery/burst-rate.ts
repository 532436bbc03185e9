// Packets that leave together, as a frame's do, arrive at the rate of the path's bottleneck.
import type { PacketResult } from '../../media/control.js';
import { FadingMinimum } from '../../media/fading-minimum.js';

/** Arrivals are timed to a millisecond. A burst whose delay rises by less than twice that has met no bottleneck. */
const [RESOLUTION_MS, LEAST_RISE_MS] = [1, 2];
const [BURST_MS, LEAST_BYTES] = [2, 3000];
const EPOCH_MS = 10_000;

/** The fastest of the last 10 to 20 s counts, since jitter and other traffic only slow a burst down. */
export class BurstRate {
  private readonly msPerByte = new FadingMinimum();

  /** Unset until a burst has been reported, and Infinity where no bottleneck shows. */
  get bitsPerSecond(): number | undefined {
    const { value } = this.msPerByte;
    return value < Infinity ? 8000 / value : undefined;
  }

  /** Takes the burst that a report begins with. One sample a report is plenty. */
  add(results: readonly PacketResult[]): void {
    const [first] = results;
    if (first.delayMs === undefined) return;
    let [bytes, riseMs, sendingMs] = [0, 0, 0];
    for (let i = 1; i < results.length && results[i].sentMs - first.sentMs <= BURST_MS; i++) {
      const { delayMs, sentMs } = results[i];
      if (delayMs === undefined) continue;
      bytes += results[i].bytes;
      riseMs = Math.max(riseMs, delayMs - first.delayMs);
      sendingMs = sentMs - first.sentMs;
    }
    if (bytes < LEAST_BYTES) return;
    this.msPerByte.ageEvery(EPOCH_MS, first.sentMs);
    this.msPerByte.add(riseMs < LEAST_RISE_MS ? 0 : (sendingMs + riseMs + RESOLUTION_MS) / bytes);
  }
}
