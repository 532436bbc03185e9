import { timestampDelta } from '../../../wire/serial.js';

/** A larger difference is a jump of the timestamp or of the capture's clock, and not the network's doing. */
const MAX_DIFFERENCE_MS = 10_000;
/** So many packets wait for their clock rate to be inferred. Any more are not timed. */
const MAX_WAITING = 4096;

/** Interarrival jitter (RFC 3550 section 6.4.1), in ms so that it outlasts a change of clock rate. */
export class JitterMeter {
  private jitterMs = 0;
  private lastTimestamp = 0;
  private lastMs = NaN;
  /** Timestamps and times, in turn. */
  private waiting: number[] | undefined = undefined;

  constructor(private readonly onEstimate: (jitterMs: number, timeMs: number) => void) {}

  add(timestamp: number, timeMs: number, clockRate: number | undefined): void {
    if (clockRate === undefined) {
      if ((this.waiting ??= []).length < 2 * MAX_WAITING) this.waiting.push(timestamp, timeMs);
      return;
    }
    const { waiting } = this;
    if (waiting) {
      for (let i = 0; i < waiting.length; i += 2) this.time(waiting[i], waiting[i + 1], clockRate);
      if (waiting.length === 2 * MAX_WAITING) this.lastMs = NaN;
      this.waiting = undefined;
    }
    this.time(timestamp, timeMs, clockRate);
  }

  /** The next packet's timestamp has nothing to do with the last one's. */
  interrupt(): void {
    this.lastMs = NaN;
    this.waiting = undefined;
  }

  private time(timestamp: number, timeMs: number, clockRate: number): void {
    const sentApartMs = (1000 * timestampDelta(timestamp, this.lastTimestamp)) / clockRate;
    const differenceMs = Math.abs(timeMs - this.lastMs - sentApartMs);
    this.lastTimestamp = timestamp;
    this.lastMs = timeMs;
    if (!(differenceMs < MAX_DIFFERENCE_MS)) return;
    this.jitterMs += (differenceMs - this.jitterMs) / 16;
    this.onEstimate(this.jitterMs, timeMs);
  }
}
