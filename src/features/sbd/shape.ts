// What is compared between flows: how the delay rises and falls, whatever its level.
import { WINDOW_BINS } from './delay-curve.js';
import type { Steps } from './own-influence.js';

/** A rise is measured over this many bins. Differences undo clock offset, and their mean is the drift. */
const RISE_BINS = 5;
/** Delays are smoothed over three bins, so a step in delay shows in this many rises. */
export const STEP_BINS = RISE_BINS + 2;
/** Rises are cut off at this multiple of their mean size, so that no one event, such as a route change, decides. */
const CLIP = 3;
/** Less is clock drift, or a step of the 1/1024 s clock in feedback. */
const MIN_RISE_MS = 0.4;
/** A longer run of empty bins is a pause, and the curve starts again after it. */
const MAX_GAP_BINS = 20;
const MAX_SPARSENESS = Math.SQRT2;
/** The least that two shapes must have in common to be compared. */
export const MIN_BINS = 60;

export class Shape {
  /** Valid from `from` up to `to`: a flow may be new, or its feedback late. */
  readonly risesMs = new Float32Array(WINDOW_BINS);
  from = 0;
  to = 0;
  /** The mean size of the rises, and how much of that bin-to-bin noise would give by itself. */
  swingMs = 0;
  noiseMs = 0;
  /** The delay keeps changing by more than noise explains, as it does in a queue and not after a route change. */
  moving = false;
  /** Clipping took much away, so the shape is mostly one or two events. */
  spiky = false;
  /** Set where the sizes of the flow's packets are known. */
  steps: Steps | undefined = undefined;

  get usable(): boolean {
    return this.to - this.from >= MIN_BINS;
  }

  /** Takes a window of a delay curve, and fills in its empty bins. */
  update(delaysMs: Float32Array): void {
    this.interpolate(delaysMs);
    this.from += STEP_BINS;
    this.moving = false;
    if (!this.usable) return;
    const { risesMs, from, to } = this;
    const significantMs = Math.max(2.5 * this.noiseMs, MIN_RISE_MS);
    let significant = 0;
    for (let bin = from; bin < to; bin++) {
      const then = bin - RISE_BINS;
      const recent = delaysMs[bin] + delaysMs[bin - 1] + delaysMs[bin - 2];
      risesMs[bin] = (recent - delaysMs[then] - delaysMs[then - 1] - delaysMs[then - 2]) / 3;
      if (Math.abs(risesMs[bin]) > significantMs) significant++;
    }
    this.moving = significant > (to - from) / 4;
    const unclippedMs = this.centreAndClip();
    // The second pass finds a scale that the largest events no longer inflate.
    this.centreAndClip();
    this.spiky = this.swingMs < 0.8 * unclippedMs;
  }

  /** Finds the last stretch without a pause, and estimates noise from how far samples lie off their neighbours' line. */
  private interpolate(delaysMs: Float32Array): void {
    let [before, last] = [-1, -1];
    let [offLineMs, count] = [0, 0];
    for (let bin = 0; bin < WINDOW_BINS; bin++) {
      if (delaysMs[bin] === Infinity) continue;
      if (last < 0 || bin - last > MAX_GAP_BINS) {
        this.from = last = bin;
        before = -1;
        continue;
      }
      const slope = (delaysMs[bin] - delaysMs[last]) / (bin - last);
      for (let empty = last + 1; empty < bin; empty++) delaysMs[empty] = delaysMs[empty - 1] + slope;
      if (before >= 0) {
        const lineMs =
          delaysMs[before] + ((delaysMs[bin] - delaysMs[before]) * (last - before)) / (bin - before);
        offLineMs += Math.abs(delaysMs[last] - lineMs);
        count++;
      }
      before = last;
      last = bin;
    }
    this.to = last + 1;
    // For white noise a sample lies 1.22 deviations off the line, and a rise is 0.82 of one. Sparse
    // samples leave nothing to smooth over, and the lines between them miss what the queue did.
    const sparseness = Math.min(Math.sqrt((this.to - this.from) / count), MAX_SPARSENESS);
    this.noiseMs = count > 0 ? (2 / 3) * sparseness * (offLineMs / count) : 0;
  }

  /** Gives the mean size before clipping. */
  private centreAndClip(): number {
    const { risesMs, from, to } = this;
    let [sumMs, sizeMs, clippedMs] = [0, 0, 0];
    for (let bin = from; bin < to; bin++) sumMs += risesMs[bin];
    const meanMs = sumMs / (to - from);
    for (let bin = from; bin < to; bin++) sizeMs += Math.abs(risesMs[bin] - meanMs);
    const limitMs = (CLIP * sizeMs) / (to - from);
    for (let bin = from; bin < to; bin++) {
      const riseMs = risesMs[bin] - meanMs;
      risesMs[bin] = riseMs > limitMs ? limitMs : riseMs < -limitMs ? -limitMs : riseMs;
      clippedMs += Math.abs(risesMs[bin]);
    }
    this.swingMs = clippedMs / (to - from);
    return sizeMs / (to - from);
  }
}
