/** A sum whose terms fade with a time constant. */
export class FadingSum {
  value = 0;
  private atMs: number | undefined = undefined;

  constructor(private readonly memoryMs: number) {}

  add(amount: number, nowMs: number): void {
    const elapsedMs = Math.max(0, nowMs - (this.atMs ?? nowMs));
    this.value = this.value * Math.exp(-elapsedMs / this.memoryMs) + amount;
    this.atMs = nowMs;
  }
}

/** A recent rate. It is right from the start, as the time is summed like the bytes. */
export class RateMeter {
  private readonly bytes: FadingSum;
  private readonly spanMs: FadingSum;
  private lastMs: number | undefined = undefined;

  constructor(private readonly memoryMs: number) {
    this.bytes = new FadingSum(memoryMs);
    this.spanMs = new FadingSum(memoryMs);
  }

  get bitsPerSecond(): number {
    return this.spanMs.value > 0 ? (8000 * this.bytes.value) / this.spanMs.value : 0;
  }

  /** Takes the bytes since the last call. Those of the first have no known span, and are left out. */
  add(bytes: number, nowMs: number): void {
    const elapsedMs = nowMs - (this.lastMs ?? nowMs);
    this.lastMs = nowMs;
    this.spanMs.add(Math.min(elapsedMs, 2 * this.memoryMs), nowMs);
    if (this.spanMs.value > 0) this.bytes.add(bytes, nowMs);
  }
}
