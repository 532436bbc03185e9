import { FadingMinimum } from '../../media/fading-minimum.js';
import { timestampDelta } from '../../wire/serial.js';

/** The lowest transit is forgotten after one to two of these, so that clock drift cannot build up. */
const BASE_PERIOD_MS = 300_000;

/** The queueing delay as a receiver sees it: how far the transit time stands above the lowest so far. */
export class TransitRise {
  private mediaMs = 0;
  private timestamp: number | undefined = undefined;
  private readonly lowestMs = new FadingMinimum();
  private lowestSinceTakeMs = Infinity;

  add(timestamp: number, clockRate: number, arrivalMs: number): void {
    this.mediaMs += (1000 * timestampDelta(timestamp, this.timestamp ?? timestamp)) / clockRate;
    this.timestamp = timestamp;
    this.lowestMs.ageEvery(BASE_PERIOD_MS, arrivalMs);
    const transitMs = arrivalMs - this.mediaMs;
    this.lowestMs.add(transitMs);
    this.lowestSinceTakeMs = Math.min(this.lowestSinceTakeMs, transitMs);
  }

  /** The delay that every packet since the last call has met. */
  takeMs(): number | undefined {
    const transitMs = this.lowestSinceTakeMs;
    this.lowestSinceTakeMs = Infinity;
    if (transitMs === Infinity) return undefined;
    return Math.max(0, transitMs - this.lowestMs.value);
  }
}
