import { timestampDelta } from '../../wire/serial.js';

/** A larger difference is a jump of the timestamp or of the capture's clock, and not the network's doing. */
const MAX_DIFFERENCE_MS = 10_000;

/** Interarrival jitter (RFC 3550 section 6.4.1), in ms so that it outlasts a change of clock rate. */
export class JitterMeter {
  private jitterMs = 0;
  private lastTimestamp = 0;
  private lastMs = NaN;

  /** Gives the new estimate, or nothing if this packet yields no sample. */
  add(timestamp: number, timeMs: number, clockRate: number | undefined): number | undefined {
    const sentApartMs = (1000 * timestampDelta(timestamp, this.lastTimestamp)) / (clockRate ?? NaN);
    const differenceMs = Math.abs(timeMs - this.lastMs - sentApartMs);
    this.lastTimestamp = timestamp;
    this.lastMs = timeMs;
    if (!(differenceMs < MAX_DIFFERENCE_MS)) return undefined;
    return (this.jitterMs += (differenceMs - this.jitterMs) / 16);
  }

  /** The next packet's timestamp has nothing to do with the last one's. */
  interrupt(): void {
    this.lastMs = NaN;
  }
}
