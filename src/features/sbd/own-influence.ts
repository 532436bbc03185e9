// Cameras on separate links fill their queues in one rhythm, so their delay curves look alike. But one queue
// delays two flows equally whichever of them sent more, and a queue of one's own follows one's own frames.
import { WINDOW_BINS } from './delay-curve.js';

/** A sample this far above the window's least was taken in a queue. An empty one follows no load. */
const QUEUED_MS = 2.5;
const MIN_STEPS = 12;
const BURST_MS = 10;
/** Loads that differ by less are copies of one stream. */
const MIN_LOAD_MS = 0.3;

/** How a flow's delay and its load changed from each bin to the next, or NaN. */
export class Steps {
  readonly delaysMs = new Float32Array(WINDOW_BINS);
  readonly loadsMs = new Float32Array(WINDOW_BINS);
  /** Only bursts make a rhythm. The load of an even flow, as audio is, shows just its losses in a full queue. */
  hasBurst = false;

  /** Takes windows of a delay curve and of its load curve. */
  update(delaysMs: Float32Array, leadsMs: Float32Array, leastMs: number): void {
    this.hasBurst = false;
    for (let bin = 1; bin < WINDOW_BINS; bin++) {
      const stepMs = delaysMs[bin] - delaysMs[bin - 1];
      const isQueued = delaysMs[bin] > leastMs + QUEUED_MS;
      this.delaysMs[bin] = isQueued && Number.isFinite(stepMs) ? stepMs : NaN;
      this.loadsMs[bin] = leadsMs[bin] - leadsMs[bin - 1];
      this.hasBurst ||= this.loadsMs[bin] > 3 * BURST_MS && this.loadsMs[bin] < Infinity;
    }
  }
}

export interface Influence {
  /** How much more a flow is delayed for each ms of load that it alone adds: near 1 in a queue of its own. */
  readonly slope: number;
  readonly correlation: number;
}

/** Gives nothing if there is too little to go by, or if one flow's bursts plainly delay the other. */
export function ownInfluence(a: Steps | undefined, b: Steps | undefined, lag: number): Influence | undefined {
  if (!a?.hasBurst || !b?.hasBurst) return undefined;
  let [count, sharedBursts, product, delays, loads] = [0, 0, 0, 0, 0];
  for (let bin = Math.max(1, 1 - lag); bin < Math.min(WINDOW_BINS, WINDOW_BINS - lag); bin++) {
    const delayMs = a.delaysMs[bin] - b.delaysMs[bin + lag];
    const loadMs = a.loadsMs[bin] - b.loadsMs[bin + lag];
    if (Math.abs(loadMs) > 3 * BURST_MS && Math.abs(delayMs) < Math.abs(loadMs) / 5) sharedBursts++;
    // A burst that falls into another bin for each flow would pass for proof.
    if (!(Math.abs(loadMs) < BURST_MS && Math.abs(delayMs) < 2 * BURST_MS)) continue;
    count++;
    product += delayMs * loadMs;
    delays += delayMs ** 2;
    loads += loadMs ** 2;
  }
  if (count < MIN_STEPS || sharedBursts > 1 || loads < count * MIN_LOAD_MS ** 2) return undefined;
  return { slope: product / loads, correlation: product / Math.sqrt(delays * loads) };
}
