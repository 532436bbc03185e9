import type { RateTarget } from './control.js';

/** What a congestion controller may add to its target. Every rate-target is one of these. */
export interface ControlledTarget extends RateTarget {
  /** The share by which a limiter may exceed the target, so that its queue drains (RFC 8698 section 5.2.2). */
  readonly headroom?: number;
  /** The stream's weight when it is coupled with others. 1 unless given. */
  readonly priority?: number;
  /** The most that the stream can use. A coupler gives the rest to others (DR in RFC 8699). */
  readonly desiredBitsPerSecond?: number;
  /** The least that the controller would accept from a coupler. */
  readonly minBitsPerSecond?: number;
}
