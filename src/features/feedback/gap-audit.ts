// Checks a receiver's honesty with a sequence number that is never sent (RFC 8888 section 10).
import { isReceived } from '../../wire/rtcp/ccfb.js';
import type { CcfbBlock } from '../../wire/rtcp/types.js';
import { sequenceDelta } from '../../wire/serial.js';

/** This far behind, a gap is forgotten, long before its number comes round again. */
const GAP_LIFE_PACKETS = 16_384;
/** A packet further behind than this begins a new numbering. */
const MAX_LATE_PACKETS = 3000;

export type AuditVerdict = 'honest' | 'dishonest';

/** No packet is dropped: all that follow a gap are renumbered. */
export class GapAudit {
  /** The number that was last skipped, as the receiver counts. */
  gap: number | undefined = undefined;
  private verdict: AuditVerdict | undefined = undefined;
  /** How many numbers have been skipped in all. */
  private offset = 0;
  private dueMs: number | undefined = undefined;
  private highest = 0;
  private lastTimestamp = 0;

  constructor(
    private readonly intervalMs: number,
    private readonly random: () => number,
  ) {}

  /** The number to send a packet under. A gap falls only between two frames, where it harms least. */
  renumber(sequence: number, timestamp: number, nowMs: number): number {
    const step = this.dueMs === undefined ? 1 : sequenceDelta(sequence, this.highest);
    this.dueMs ??= this.nextDueMs(nowMs);
    if (step === 1 && timestamp !== this.lastTimestamp && nowMs >= this.dueMs) {
      this.gap = (sequence + this.offset++) & 0xffff;
      this.verdict = undefined;
      this.dueMs = this.nextDueMs(nowMs);
    }
    if (step > 0 || step < -MAX_LATE_PACKETS) [this.highest, this.lastTimestamp] = [sequence, timestamp];
    const shifted = (sequence + this.offset) & 0xffff;
    if (this.gap === undefined) return shifted;
    const pastGap = sequenceDelta(shifted, this.gap);
    if (Math.abs(pastGap) > GAP_LIFE_PACKETS) this.gap = undefined;
    return this.gap === undefined || pastGap > 0 ? shifted : (shifted - 1) & 0xffff;
  }

  /** The encoder's number for one that the receiver names. The gap has none. */
  original(sequence: number): number | undefined {
    if (sequence === this.gap) return undefined;
    const isBefore = this.gap !== undefined && sequenceDelta(sequence, this.gap) < 0;
    return (sequence - this.offset + (isBefore ? 1 : 0)) & 0xffff;
  }

  /** Gives a verdict only when the block brings a new one. */
  check({ beginSequence, metrics }: CcfbBlock): AuditVerdict | undefined {
    if (this.gap === undefined || this.verdict === 'dishonest') return undefined;
    const index = (this.gap - beginSequence) & 0xffff;
    if (index >= metrics.length) return undefined;
    const verdict = isReceived(metrics[index]) ? 'dishonest' : 'honest';
    return verdict === this.verdict ? undefined : (this.verdict = verdict);
  }

  /** A receiver that knew when to expect the gap could admit to just that loss. */
  private nextDueMs(nowMs: number): number {
    return nowMs + this.intervalMs * (0.5 + this.random());
  }
}
