import { sequenceDelta, timestampDelta } from '../../wire/serial.js';
import { MAX_DROPOUT, MAX_MISORDER } from './numbering.js';

interface Numbered {
  readonly ssrc: number;
  readonly sequence: number;
  readonly timestamp: number;
}

/** Timestamps that stray further than this from the passing of time have jumped. */
const MAX_STRAY_MS = 10_000;

/**
 * Makes one stream of several that follow each other, such as a camera's connections. The first keeps its
 * numbers. Each further one takes up the sequence, and its timestamps allow for the time between them.
 */
export class Splice {
  /** The packet with the highest sequence number so far, as it came. Unset after a cut. */
  private head: Numbered | undefined = undefined;
  private nextSequence: number | undefined = undefined;
  private timestampOffset = 0;
  private latest = { timestamp: 0, timeMs: 0 };
  /** What was added to each recent sequence number, as a late packet needs it. Newest last. */
  private offsets: { readonly from: number; readonly offset: number }[] = [];

  constructor(private readonly clockRate: number) {}

  /** What is now added to timestamps. */
  get ticks(): number {
    return this.timestampOffset;
  }

  /** The next packet begins another stream. A number is skipped if this one was cut short within a frame. */
  cut(skipsNumber = false): void {
    if (this.head && skipsNumber) this.nextSequence = (this.nextSequence ?? 0) + 1;
    this.head = undefined;
  }

  /** A packet with a higher number has come, so this one has room for only itself. */
  isLate(packet: Numbered): boolean {
    return this.continues(packet) && sequenceDelta(packet.sequence, this.head?.sequence ?? 0) <= 0;
  }

  /** Gives the first of `count` numbers for a packet and its pieces. A count of 0 leaves it out, with no gap. */
  number(packet: Numbered, timeMs: number, count = 1): number {
    const { sequence } = packet;
    if (this.isLate(packet)) {
      const then = this.offsets.findLast(({ from }) => sequenceDelta(sequence, from) >= 0) ?? this.offsets[0];
      return (sequence + then.offset) & 0xffff;
    }
    if (!this.continues(packet)) this.begin(packet, timeMs);
    if (count > 0) this.follow(packet.timestamp, timeMs);
    const { offset } = this.offsets[this.offsets.length - 1];
    this.head = packet;
    this.nextSequence = (sequence + offset + count) & 0xffff;
    if (count !== 1) this.offsets.push({ from: sequence + 1, offset: (offset + count - 1) & 0xffff });
    while (this.offsets.length > 1 && sequenceDelta(sequence, this.offsets[1].from) > MAX_MISORDER)
      this.offsets.shift();
    return (sequence + offset) & 0xffff;
  }

  /** Of the packet that was last numbered, or of a sender report. */
  timestamp(given: number): number {
    return (given + this.timestampOffset) >>> 0;
  }

  /** Whether a timestamp is about what the stream's clock shows now. */
  isCurrent(given: number, timeMs: number): boolean {
    const aheadMs = (timestampDelta(this.timestamp(given), this.latest.timestamp) * 1000) / this.clockRate;
    return aheadMs > -MAX_STRAY_MS && aheadMs < timeMs - this.latest.timeMs + MAX_STRAY_MS;
  }

  private continues({ ssrc, sequence }: Numbered): boolean {
    if (ssrc !== this.head?.ssrc) return false;
    const step = sequenceDelta(sequence, this.head.sequence);
    return step >= -MAX_MISORDER && step <= MAX_DROPOUT;
  }

  private begin({ sequence, timestamp }: Numbered, timeMs: number): void {
    this.offsets = [{ from: sequence, offset: (this.nextSequence ?? sequence) - sequence }];
    if (this.nextSequence === undefined) this.latest = { timestamp, timeMs };
    else this.rebase(timestamp, timeMs);
  }

  private follow(given: number, timeMs: number): void {
    if (!this.isCurrent(given, timeMs)) this.rebase(given, timeMs);
    const timestamp = this.timestamp(given);
    if (timestampDelta(timestamp, this.latest.timestamp) > 0) this.latest = { timestamp, timeMs };
  }

  private rebase(given: number, timeMs: number): void {
    const ticks = Math.max(1, Math.round(((timeMs - this.latest.timeMs) * this.clockRate) / 1000));
    this.latest = { timestamp: (this.latest.timestamp + ticks) >>> 0, timeMs };
    this.timestampOffset = (this.latest.timestamp - given) | 0;
  }
}
