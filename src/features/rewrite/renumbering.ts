import type { Mapping } from '../../media/source-rtcp.js';
import { VIDEO_CLOCK_RATE } from '../../wire/codec.js';
import type { RtpHeader } from '../../wire/rtp.js';
import { sequenceDelta, timestampDelta } from '../../wire/serial.js';

export interface FirstValues {
  readonly ssrc?: number;
  readonly sequence?: number;
  readonly timestamp?: number;
}

/** Shifts a stream's sequence numbers and timestamps. When another source takes over, both go on from where they were. */
export class Renumbering {
  private source: number | undefined = undefined;
  private steps = 0;
  private ticks = 0;
  private highestSequence = 0;
  private highestTimestamp = 0;
  private highestMs = 0;

  constructor(private readonly first: FirstValues) {}

  next(
    header: RtpHeader,
    clockRate: number | undefined,
    nowMs: number,
  ): { sequence: number; timestamp: number } {
    const isNewSource = header.ssrc !== this.source;
    if (isNewSource) this.follow(header, clockRate ?? VIDEO_CLOCK_RATE, nowMs);
    const sequence = (header.sequence + this.steps) & 0xffff;
    const timestamp = (header.timestamp + this.ticks) >>> 0;
    if (isNewSource || sequenceDelta(sequence, this.highestSequence) > 0) this.highestSequence = sequence;
    if (isNewSource || timestampDelta(timestamp, this.highestTimestamp) > 0) {
      this.highestTimestamp = timestamp;
      this.highestMs = nowMs;
    }
    return { sequence, timestamp };
  }

  /** Only the source that is being carried has one. */
  mappingOf(ssrc: number): Mapping | undefined {
    return ssrc === this.source ? { ssrc: this.first.ssrc ?? ssrc, ticks: this.ticks } : undefined;
  }

  private follow({ ssrc, sequence, timestamp }: RtpHeader, clockRate: number, nowMs: number): void {
    const isFirst = this.source === undefined;
    const elapsedTicks = Math.max(1, Math.round(((nowMs - this.highestMs) * clockRate) / 1000));
    this.steps = (isFirst ? (this.first.sequence ?? sequence) : this.highestSequence + 1) - sequence;
    this.ticks =
      (isFirst ? (this.first.timestamp ?? timestamp) : this.highestTimestamp + elapsedTicks) - timestamp;
    this.source = ssrc;
  }
}
