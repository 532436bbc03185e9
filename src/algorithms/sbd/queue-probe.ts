// Says whether one flow crosses a queue, and keeps the shape of its delay if so.
import { DelayCurve, WINDOW_BINS } from './delay-curve.js';
import { Shape } from './shape.js';

/** A queue stands if the delay is this far above the base for half the window, and lasts down to a quarter. */
const STANDING_MS = 2.5;
/** The base may rise at 200 ppm, to follow clock drift. */
const DRIFT = 200e-6;
/** A raised delay with no sign of a queue is a longer route, and becomes the base with this time constant. */
const REBASE_MS = 4000;
/** How long a sign of a queue counts. A TCP flow may take this long over a plateau. */
const SIGN_LASTS_MS = 10_000;
/** A full queue holds the delay still, and loses packets. The second figure is the specifications' p_l. */
const [FULL_LOSS, HEAVY_LOSS] = [0.02, 0.1];
/** Loss is averaged over about this many packets. */
const LOSS_PACKETS = 256;

const window = new Float32Array(WINDOW_BINS);

export class QueueProbe {
  /** Set while a queue may stand. A flow on a clear path costs no more than its curve. */
  shape: Shape | undefined;
  /** There is a bottleneck, even if no other flow shares it. */
  bottlenecked = false;

  private readonly curve = new DelayCurve();
  private baseMs = Infinity;
  private lossFraction = 0;
  private updatedMs = -Infinity;
  private signMs = -Infinity;

  /** Counts a packet. One that was received may still have no known delay. */
  add(timeMs: number, received: boolean, delayMs?: number): void {
    this.lossFraction += ((received ? 0 : 1) - this.lossFraction) / LOSS_PACKETS;
    if (delayMs !== undefined) this.curve.add(timeMs, delayMs);
  }

  /** Another flow's delay moves with this one's. One shared event proves no queue: routes are shared too. */
  corroborate(): void {
    if (this.bottlenecked || !this.shape?.spiky) this.signMs = this.updatedMs;
  }

  update(nowMs: number): void {
    this.curve.read(nowMs, window);
    this.followBase(nowMs);
    if (this.lossFraction > HEAVY_LOSS || this.isStanding()) {
      this.shape ??= new Shape();
      this.shape.update(window);
      if (this.shape.moving || this.lossFraction > FULL_LOSS) this.signMs = nowMs;
    } else this.shape = undefined;
    this.bottlenecked = this.shape !== undefined && nowMs - this.signMs < SIGN_LASTS_MS;
  }

  private followBase(nowMs: number): void {
    let leastMs = Infinity;
    for (let bin = 0; bin < WINDOW_BINS; bin++) if (window[bin] < leastMs) leastMs = window[bin];
    const elapsedMs = nowMs - this.updatedMs;
    this.updatedMs = nowMs;
    if (leastMs === Infinity) return;
    if (leastMs > this.baseMs && !this.bottlenecked) {
      this.baseMs += elapsedMs * (DRIFT + (leastMs - this.baseMs) / REBASE_MS);
    }
    this.baseMs = Math.min(this.baseMs, leastMs);
  }

  private isStanding(): boolean {
    const thresholdMs = this.baseMs + STANDING_MS;
    let [filled, raised] = [0, 0];
    for (let bin = 0; bin < WINDOW_BINS; bin++) {
      if (window[bin] === Infinity) continue;
      filled++;
      if (window[bin] > thresholdMs) raised++;
    }
    return raised > filled / (this.bottlenecked ? 4 : 2);
  }
}
