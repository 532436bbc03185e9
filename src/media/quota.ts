/** So many of something each second. What is not used is saved, up to `most`, which it also begins with. */
export class Quota {
  private left: number;
  private lastMs = -Infinity;

  constructor(
    private readonly perSecond: number,
    private readonly most = perSecond,
  ) {
    this.left = most;
  }

  /** Gives how many it could take. */
  take(nowMs: number, wanted = 1): number {
    this.left = Math.min(this.most, this.left + (Math.max(0, nowMs - this.lastMs) * this.perSecond) / 1000);
    this.lastMs = nowMs;
    const taken = Math.min(wanted, Math.floor(this.left));
    this.left -= taken;
    return taken;
  }
}
