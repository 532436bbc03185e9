/** So many of something each second, and no more. */
export class Quota {
  private sinceMs = -Infinity;
  private count = 0;

  constructor(private readonly perSecond: number) {}

  take(nowMs: number): boolean {
    if (nowMs - this.sinceMs >= 1000) [this.sinceMs, this.count] = [nowMs, 0];
    return this.count++ < this.perSecond;
  }
}
