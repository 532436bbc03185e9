/** A recent rate. It is right from the start, as the time fades like the bytes. */
export class RateMeter {
  private bytes = 0;
  private stepFromMs = NaN;
  private pastBytes = 0;
  private pastMs = 0;

  /** It is brought up to date once in `stepMs`, so that adding each packet is cheap. */
  constructor(
    private readonly memoryMs: number,
    private readonly stepMs = 0,
  ) {}

  /** As of the last call of `add`. */
  get bitsPerSecond(): number {
    if (this.pastMs > 0) return (8000 * this.pastBytes) / this.pastMs;
    return this.stepMs > 0 ? (8000 * this.bytes) / this.stepMs : 0;
  }

  /** Counts the time since the last call of `add` as silence. */
  bitsPerSecondAt(nowMs: number): number {
    this.add(0, nowMs);
    return this.bitsPerSecond;
  }

  /** Takes the bytes since the last call. Those of the first have no known span, and are left out. */
  add(bytes: number, nowMs: number): void {
    if (Number.isNaN(this.stepFromMs)) return void (this.stepFromMs = nowMs);
    this.bytes += bytes;
    const elapsedMs = nowMs - this.stepFromMs;
    if (elapsedMs < this.stepMs) return;
    const kept = Math.exp(-elapsedMs / this.memoryMs);
    this.pastBytes = this.pastBytes * kept + this.bytes;
    this.pastMs = this.pastMs * kept + Math.min(elapsedMs, 2 * this.memoryMs);
    this.bytes = 0;
    this.stepFromMs = nowMs;
  }
}
