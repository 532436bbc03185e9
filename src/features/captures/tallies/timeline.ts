// Turns a capture's timestamps, which may do anything, into times that a clock can follow.

/** Interfaces and processors hand over their packets in batches, so times step back this much in a sound file. */
const DISORDER_MS = 1000;
/** About 140 years. Much beyond it, a number no longer holds microseconds. */
const HORIZON_MS = 2 ** 42;

export class Timeline {
  /** The latest time so far, in ms from the first frame. */
  latestMs = 0;
  /** The Unix time of the first frame. */
  origin: { readonly seconds: number; readonly nanoseconds: number } | undefined = undefined;
  /** How often the capture's clock stepped back or beyond belief, and time was made to go on instead. */
  steps = 0;
  private shiftMs = 0;
  /** The shift before the last step. A file that mixes two clocks goes to and fro between them. */
  private formerShiftMs = 0;

  /** @param maxGapMs A longer silence is cut to this. */
  constructor(private readonly maxGapMs: number = Infinity) {}

  /** A frame with no time of its own takes that of the one before. */
  place(seconds: number | undefined, nanoseconds: number): number {
    if (seconds === undefined) return this.latestMs;
    const origin = (this.origin ??= { seconds, nanoseconds });
    const stampMs = ((seconds - origin.seconds) * 1e9 + (nanoseconds - origin.nanoseconds)) / 1e6;
    const gapMs = stampMs + this.shiftMs - this.latestMs;
    const isOrdinary = gapMs >= -DISORDER_MS && gapMs <= Math.min(DISORDER_MS, this.maxGapMs);
    const timeMs = Math.max(0, isOrdinary ? stampMs + this.shiftMs : this.jump(stampMs, gapMs));
    this.latestMs = Math.max(this.latestMs, timeMs);
    return timeMs;
  }

  private jump(stampMs: number, ownGapMs: number): number {
    const isSound = (gapMs: number): boolean => gapMs >= -DISORDER_MS && this.latestMs + gapMs < HORIZON_MS;
    const formerGapMs = stampMs + this.formerShiftMs - this.latestMs;
    const returns = isSound(formerGapMs) && (!isSound(ownGapMs) || formerGapMs < ownGapMs);
    if (returns || !isSound(ownGapMs)) {
      this.formerShiftMs = this.shiftMs;
      this.steps++;
    }
    const gapMs = returns ? formerGapMs : isSound(ownGapMs) ? ownGapMs : 0;
    const timeMs = this.latestMs + Math.min(gapMs, this.maxGapMs);
    this.shiftMs = timeMs - stampMs;
    return timeMs;
  }
}
