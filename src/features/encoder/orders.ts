// Decides what an encoder is told, and when. It is handed the time.

/** One line on the encoder's standard input, as JSON. */
export type Order =
  | { readonly type: 'target'; readonly ssrc: number; readonly bitsPerSecond: number }
  | { readonly type: 'keyframe'; readonly ssrc: number };

/** A target that has moved by less than this share is not worth a line. */
const LEAST_MOVE = 0.02;

/** The orders for one of the encoder's streams, which may go to many far ends. */
export class StreamOrders {
  /** By far end, and by who asks there. */
  private readonly targets = new Map<object, Map<string, number>>();
  private toldBitsPerSecond: number | undefined = undefined;
  private wantsKeyframe = false;
  private keyframeAtMs = -Infinity;

  constructor(
    private readonly ssrc: number,
    private readonly keyframeSpacingMs: number,
  ) {}

  /** What it was last told. */
  get bitsPerSecond(): number | undefined {
    return this.toldBitsPerSecond;
  }

  isIdle(nowMs: number): boolean {
    return (
      this.targets.size === 0 && !this.wantsKeyframe && nowMs - this.keyframeAtMs >= this.keyframeSpacingMs
    );
  }

  setTarget(farEnd: object, origin: string, bitsPerSecond: number): void {
    this.targets.set(
      farEnd,
      (this.targets.get(farEnd) ?? new Map<string, number>()).set(origin, bitsPerSecond),
    );
  }

  forget(farEnd: object): void {
    this.targets.delete(farEnd);
  }

  askForKeyframe(): void {
    this.wantsKeyframe = true;
  }

  /** The lowest target holds. A request that comes soon after a keyframe waits, as that one may have been lost. */
  take(nowMs: number): Order[] {
    const { ssrc, toldBitsPerSecond: told } = this;
    const orders: Order[] = [];
    let lowest = Infinity;
    for (const byOrigin of this.targets.values()) lowest = Math.min(lowest, ...byOrigin.values());
    if (lowest < Infinity && (told === undefined || Math.abs(lowest - told) > LEAST_MOVE * told))
      orders.push({ type: 'target', ssrc, bitsPerSecond: (this.toldBitsPerSecond = Math.round(lowest)) });
    if (this.wantsKeyframe && nowMs - this.keyframeAtMs >= this.keyframeSpacingMs) {
      this.wantsKeyframe = false;
      this.keyframeAtMs = nowMs;
      orders.push({ type: 'keyframe', ssrc });
    }
    return orders;
  }
}
