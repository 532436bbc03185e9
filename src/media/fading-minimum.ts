/** A minimum that forgets: a sample counts until the second `age` after it. */
export class FadingMinimum {
  private older = Infinity;
  private newer = Infinity;
  private periodEndMs = -Infinity;

  get value(): number {
    return Math.min(this.older, this.newer);
  }

  add(sample: number): void {
    this.newer = Math.min(this.newer, sample);
  }

  raiseTo(floor: number): void {
    this.older = Math.max(this.older, floor);
    this.newer = Math.max(this.newer, floor);
  }

  /** Ages it once a period, so that a sample counts for one to two periods. Call it before each `add`. */
  ageEvery(periodMs: number, nowMs: number): void {
    if (nowMs < this.periodEndMs) return;
    this.periodEndMs = nowMs + periodMs;
    this.age();
  }

  age(): void {
    this.older = this.newer;
    this.newer = Infinity;
  }
}
