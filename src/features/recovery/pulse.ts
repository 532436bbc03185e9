import { FadingMinimum } from '../../media/fading-minimum.js';

const SAMPLES = 8;
const LEAST_SAMPLES = 3;
/** Fewer packets than this may all be lost by chance, and then no answer is owed. */
const LEAST_UNANSWERED = 5;
/** The longest wait is known after so many answers, and remembered for one to two times so many. */
const [KNOWN_AFTER, REMEMBERED_FOR] = [40, 600];

/** One kind of answer to our packets: how long it usually takes, and how long it has now been missing. */
export class Pulse {
  /** How long an answer usually takes. Unset until a few have come. */
  usualMs: number | undefined = undefined;
  private waitsMs: number[] = [];
  /** Negated, so that its minimum is the longest. */
  private readonly recentWaits = new FadingMinimum();
  private answers = 0;
  private unanswered = 0;
  private firstSentMs = 0;
  private owedSinceMs = Infinity;

  /** The longest that an answer has lately taken. */
  get longestMs(): number {
    return this.answers < KNOWN_AFTER ? Infinity : -this.recentWaits.value;
  }

  sent(timeMs: number): void {
    if (++this.unanswered === 1) this.firstSentMs = timeMs;
    if (this.unanswered === LEAST_UNANSWERED) this.owedSinceMs = timeMs;
  }

  heard(timeMs: number): void {
    const { waitsMs } = this;
    if (this.unanswered === 0) return;
    if (++this.answers % REMEMBERED_FOR === 0) this.recentWaits.age();
    // The first waits include a round trip, which later ones overlap.
    if (this.answers > SAMPLES) this.recentWaits.add(this.firstSentMs - timeMs);
    if (waitsMs.push(timeMs - this.firstSentMs) > SAMPLES) waitsMs.shift();
    // The longest may have been an outage.
    if (waitsMs.length >= LEAST_SAMPLES) this.usualMs = waitsMs.toSorted((a, b) => b - a)[1];
    this.excuse();
  }

  silentMs(nowMs: number): number {
    return Math.max(0, nowMs - this.owedSinceMs);
  }

  /** Nothing is owed for what was sent so far. */
  excuse(): void {
    this.unanswered = 0;
    this.owedSinceMs = Infinity;
  }

  /** The far end no longer gives this kind. */
  forget(): void {
    this.usualMs = undefined;
    this.waitsMs = [];
  }
}
