import { FadingMinimum } from '../../media/fading-minimum.js';
import { timestampDelta } from '../../wire/serial.js';

/** The quickest packet sets the pace for between one and two of these, so that clocks may drift. */
const MEMORY_MS = 5000;
/** A packet that seems this much later than the latency explains shows a new time base. */
const JUMP_MS = 1000;

/** When each packet would have come, going by its timestamp, had it been as quick as the quickest lately. */
export class SteadyClock {
  private transitMs = new FadingMinimum();
  private timestamp = 0;
  private mediaMs = 0;

  arrivalMs(timestamp: number, clockRate: number | undefined, nowMs: number, latencyMs: number): number {
    if (clockRate === undefined) return nowMs;
    this.mediaMs += (timestampDelta(timestamp, this.timestamp) * 1000) / clockRate;
    this.timestamp = timestamp;
    const transitMs = nowMs - this.mediaMs;
    if (transitMs - this.transitMs.value > latencyMs + JUMP_MS) this.transitMs = new FadingMinimum();
    this.transitMs.ageEvery(MEMORY_MS, nowMs);
    this.transitMs.add(transitMs);
    return this.mediaMs + this.transitMs.value;
  }
}
