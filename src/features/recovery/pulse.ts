const SAMPLES = 8;
const LEAST_SAMPLES = 3;
/** Fewer packets than this may all be lost by chance, and then no answer is owed. */
const LEAST_UNANSWERED = 5;

/** One kind of answer to our packets: how long it usually takes, and how long it has now been missing. */
export class Pulse {
  /** How long an answer usually takes. Unset until a few have come. */
  usualMs: number | undefined = undefined;
  private waitsMs: number[] = [];
  private unanswered = 0;
  private firstSentMs = 0;
  private owedSinceMs = Infinity;

  sent(timeMs: number): void {
    if (++this.unanswered === 1) this.firstSentMs = timeMs;
    if (this.unanswered === LEAST_UNANSWERED) this.owedSinceMs = timeMs;
  }

  heard(timeMs: number): void {
    const { waitsMs } = this;
    if (this.unanswered === 0) return;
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
