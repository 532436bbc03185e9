// What a receiver counts for one source (RFC 3550 appendices A.3 and A.8).
import { MainPayload, type Payload } from '../../media/streams/main-payload.js';
import type { Numbering } from '../../media/streams/numbering.js';
import type { ReportBlock } from '../../wire/rtcp/types.js';
import { timestampDelta } from '../../wire/serial.js';
import { SequenceTracker, type SequenceVerdict } from './sequence.js';

const MAX_CUMULATIVE_LOST = 0x7f_ffff;
const MIN_CUMULATIVE_LOST = -0x80_0000;

/** The fields of a report block that follow from RTP packets alone. */
export type ReceptionReport = Omit<ReportBlock, 'ssrc' | 'lastSr' | 'delaySinceLastSr'>;

export class ReceptionStatistics {
  /** Since the numbering began, with late packets and duplicates. */
  received = 0;
  /** In RTP clock ticks. It stays 0 while the clock rate is unknown. */
  jitter = 0;
  private readonly sequences = new SequenceTracker();
  private expectedPrior = 0;
  private receivedPrior = 0;
  private lastTimestamp = 0;
  /** NaN when the next packet has none to be compared with. */
  private lastArrivalMs = NaN;
  private lastClockRate: number | undefined = undefined;
  private readonly main = new MainPayload();

  /** Extended with the count of wraps. */
  get highestSequence(): number {
    return this.sequences.highest;
  }

  get expected(): number {
    return this.sequences.highest - this.sequences.base + 1;
  }

  /** Duplicates can make it negative. */
  get lost(): number {
    return this.expected - this.received;
  }

  /** Since the last report. */
  get intervalExpected(): number {
    return this.expected - this.expectedPrior;
  }

  /** The share lost since the last report, from 0 to 1. */
  get intervalLoss(): number {
    const expected = this.intervalExpected;
    const lost = expected - (this.received - this.receivedPrior);
    return lost > 0 ? lost / expected : 0;
  }

  /** With `payload`, jitter leaves out telephone events and other packets that are not of the main type. */
  add(
    sequence: number,
    timestamp: number,
    arrivalMs: number,
    clockRate?: number,
    numbering?: Numbering,
    payload?: Payload,
  ): SequenceVerdict {
    const verdict = this.sequences.accept({ sequence, timestamp, numbering }, arrivalMs);
    if (verdict === 'jump') return verdict;
    if (verdict === 'restart') {
      // The packet that jumped counts now, and the timestamps have probably jumped with it.
      this.received = 1;
      this.expectedPrior = this.receivedPrior = 0;
    }
    this.received++;
    const role = payload ? this.main.classify(payload, timestamp) : 'main';
    if (verdict === 'restart' || role === 'first') this.lastArrivalMs = NaN;
    if (role !== 'other') this.time(timestamp, arrivalMs, clockRate);
    return verdict;
  }

  /** Ends the reporting interval and begins the next. */
  report(): ReceptionReport {
    const fractionLost = Math.min(255, Math.floor(this.intervalLoss * 256));
    this.expectedPrior = this.expected;
    this.receivedPrior = this.received;
    return {
      fractionLost,
      cumulativeLost: Math.max(MIN_CUMULATIVE_LOST, Math.min(MAX_CUMULATIVE_LOST, this.lost)),
      highestSequence: this.highestSequence >>> 0,
      jitter: Math.min(0xffff_ffff, Math.floor(this.jitter)),
    };
  }

  private time(timestamp: number, arrivalMs: number, clockRate: number | undefined): void {
    if (clockRate !== undefined) {
      this.jitter *= clockRate / (this.lastClockRate ?? clockRate);
      this.lastClockRate = clockRate;
      const elapsedTicks = ((arrivalMs - this.lastArrivalMs) * clockRate) / 1000;
      const difference = elapsedTicks - timestampDelta(timestamp, this.lastTimestamp);
      if (!Number.isNaN(difference)) this.jitter += (Math.abs(difference) - this.jitter) / 16;
    }
    this.lastTimestamp = timestamp;
    this.lastArrivalMs = arrivalMs;
  }
}
