/** How a TCP's congestion window, in segments, moves outside slow start. */
export interface WindowGrowth {
  /** The window after one more segment is acknowledged. */
  grow(window: number, nowMs: number, rttMs: number): number;
  /** The slow-start threshold after a loss. */
  reduce(window: number): number;
}

/** RFC 5681 section 3.1: one segment more each round trip, and half on a loss. */
export class Reno implements WindowGrowth {
  grow(window: number): number {
    return window + 1 / window;
  }

  reduce(window: number): number {
    return window / 2;
  }
}

const C = 0.4;
const BETA = 0.7;
/** The growth each round trip that gives Reno's average rate, with BETA in place of a half. */
const ALPHA = (3 * (1 - BETA)) / (1 + BETA);

/** CUBIC (RFC 9438), with fast convergence and the Reno-friendly region. */
export class Cubic implements WindowGrowth {
  private maxWindow = 0;
  private renoWindow = 0;
  /** When the curve is back at `maxWindow`. Unset from a loss until the window next grows. */
  private plateauMs: number | undefined = undefined;

  grow(window: number, nowMs: number, rttMs: number): number {
    if (this.plateauMs === undefined) {
      this.maxWindow = Math.max(this.maxWindow, window);
      this.plateauMs = nowMs + 1000 * Math.cbrt((this.maxWindow - window) / C);
      this.renoWindow = window;
    }
    this.renoWindow += ALPHA / window;
    const curve = C * ((nowMs + rttMs - this.plateauMs) / 1000) ** 3 + this.maxWindow;
    const target = Math.min(Math.max(curve, window), 1.5 * window);
    return Math.max(window + (target - window) / window, this.renoWindow);
  }

  reduce(window: number): number {
    this.maxWindow = window < this.maxWindow ? (window * (1 + BETA)) / 2 : window;
    this.plateauMs = undefined;
    return window * BETA;
  }
}
