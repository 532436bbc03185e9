// Says whether one flow crosses a queue, and keeps the shape of its delay if so.
import { BaseDelay } from './base-delay.js';
import { DelayCurve, WINDOW_BINS } from './delay-curve.js';
import type { Likeness } from './likeness.js';
import { LoadCurve } from './load-curve.js';
import { Steps } from './own-influence.js';
import { Shape } from './shape.js';

/** A queue stands if the delay is this far above the base for a third of the window, and lasts down to a quarter. */
const STANDING_MS = 2.5;
/** How long a sign of a queue counts. A TCP flow may take this long over a plateau. */
const SIGN_LASTS_MS = 10_000;
/** A full queue holds the delay still, and loses packets. The second figure is the specifications' p_l. */
const [FULL_LOSS, HEAVY_LOSS] = [0.02, 0.1];
/** Loss is averaged over about this many packets. */
const LOSS_PACKETS = 256;

const window = new Float32Array(WINDOW_BINS);
const leads = new Float32Array(WINDOW_BINS);

export class QueueProbe {
  /** Set while a queue may stand. A flow on a clear path costs no more than its curve. */
  shape: Shape | undefined = undefined;
  /** There is a bottleneck, even if no other flow shares it. */
  bottlenecked = false;

  private readonly curve = new DelayCurve();
  private readonly load = new LoadCurve();
  private readonly base = new BaseDelay();
  private lossFraction = 0;
  private updatedMs = -Infinity;
  private signMs = -Infinity;
  private accompanied = false;

  /** Counts a packet. One that was received may still have no known delay. */
  add(timeMs: number, received: boolean, delayMs: number | undefined, bytes: number): void {
    this.lossFraction += ((received ? 0 : 1) - this.lossFraction) / LOSS_PACKETS;
    if (received) this.load.count(bytes);
    if (delayMs !== undefined && this.curve.add(timeMs, delayMs)) this.load.mark(timeMs);
  }

  /** Notes that it stays in a cluster with another flow. */
  accompany(likeness: Likeness): void {
    this.accompanied = true;
    // Moving alike is a sign of a queue, but one shared event does not start one: routes are shared too.
    if (likeness === 'same' && (this.bottlenecked || !this.shape?.spiky)) this.signMs = this.updatedMs;
  }

  update(nowMs: number): void {
    const filled = this.curve.readFilled(nowMs, window);
    const leastMs = leastOf(window, filled);
    const queue = this.shape?.moving ? 'moving' : this.hasSign(nowMs) ? 'paused' : 'still';
    this.base.update(leastMs, nowMs - this.updatedMs, this.bottlenecked ? queue : 'none');
    this.updatedMs = nowMs;
    if (this.lossFraction > HEAVY_LOSS || this.isStanding(window, filled)) {
      this.curve.read(nowMs, window);
      this.shape ??= new Shape();
      if (this.load.read(nowMs, window, leads))
        (this.shape.steps ??= new Steps()).update(window, leads, leastMs);
      else this.shape.steps = undefined;
      this.shape.update(window);
      if (this.shape.moving || this.lossFraction > FULL_LOSS) this.signMs = nowMs;
    } else this.shape = undefined;
    // Congestion control can hold a queue still. A flow that is alone may as well have a longer route.
    const held = this.bottlenecked && this.accompanied && leastMs > this.base.ms + STANDING_MS;
    this.bottlenecked = this.shape !== undefined && (held || this.hasSign(nowMs));
    this.accompanied = false;
  }

  private hasSign(nowMs: number): boolean {
    return nowMs - this.signMs < SIGN_LASTS_MS;
  }

  private isStanding(delaysMs: Float32Array, filled: number): boolean {
    const thresholdMs = this.base.ms + STANDING_MS;
    let raised = 0;
    for (let i = 0; i < filled; i++) if (delaysMs[i] > thresholdMs) raised++;
    return raised > filled / (this.bottlenecked ? 4 : 3);
  }
}

function leastOf(delaysMs: Float32Array, count: number): number {
  let leastMs = Infinity;
  for (let i = 0; i < count; i++) if (delaysMs[i] < leastMs) leastMs = delaysMs[i];
  return leastMs;
}
