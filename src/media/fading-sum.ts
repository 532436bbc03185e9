const STEPS = 20;

/** A sum in which each amount fades by a factor of e every `memoryMs`. It fades in steps, so that adding is cheap. */
export class FadingSum {
  /** As of the last call. */
  value = 0;
  private fadedMs = 0;

  constructor(private readonly memoryMs: number) {}

  add(amount: number, nowMs: number): void {
    this.value = this.read(nowMs) + amount;
  }

  read(nowMs: number): number {
    if ((nowMs - this.fadedMs) * STEPS < this.memoryMs) return this.value;
    this.value *= Math.exp((this.fadedMs - nowMs) / this.memoryMs);
    this.fadedMs = nowMs;
    return this.value;
  }

  perSecond(nowMs: number): number {
    return (this.read(nowMs) * 1000) / this.memoryMs;
  }
}
