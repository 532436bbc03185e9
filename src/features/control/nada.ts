// NADA's sender side (RFC 8698 section 4.3).
import type { Controller } from './controller.js';
import { DELTA, DFILT, ETA, GAMMA_MAX, KAPPA, QBOUND, QTH, TAU, XREF } from './nada-parameters.js';
import { NadaSignal, type NadaPacket, type Signal } from './nada-signal.js';
import { Obedience } from './obedience.js';

/** RMAX where the encoder's is not known (section 4.3). It sets the equilibrium, but is no ceiling. */
const ASSUMED_RMAX = 3_000_000;
/** Feedback that comes faster than DELTA is gathered, since the filters are tuned for DELTA. */
const MIN_UPDATE_MS = 0.75 * DELTA;
/** RFC 8698 equation 12, at its bound. */
const HEADROOM = 0.05;

export interface NadaOptions {
  /** RMIN. */
  readonly minBitsPerSecond: number;
  /** RMAX, or Infinity. */
  readonly maxBitsPerSecond: number;
  /** PRIO. */
  readonly priority: number;
  /** Sends less for a moment to see whether a level delay is a queue or a longer route. */
  readonly testsRoutes?: boolean;
}

/** Equations 3 and 4. */
export function rampedUp(reference: number, received: number, rttMs: number): number {
  const gamma = Math.min(GAMMA_MAX, QBOUND / (rttMs + DELTA + DFILT));
  return Math.max(reference, (1 + gamma) * received);
}

/** Equations 6 and 7, given x_offset. */
export function graduallyUpdated(
  reference: number,
  offsetMs: number,
  changeMs: number,
  deltaMs: number,
): number {
  return reference * (1 - KAPPA * (deltaMs / TAU) * (offsetMs / TAU) - KAPPA * ETA * (changeMs / TAU));
}

/** The congestion controller of one stream. */
export class Nada implements Controller {
  readonly headroom: number = HEADROOM;
  /** The latest measurements. Unset, like the target, for the first half second of feedback. */
  signal: Signal | undefined = undefined;
  private readonly meter = new NadaSignal();
  /** r_ref. */
  private reference = 0;
  private rttMs: number | undefined = undefined;
  private updatedMs = -Infinity;
  private readonly obedience = new Obedience();
  private halvings = 0;

  constructor(private readonly options: NadaOptions) {}

  get bitsPerSecond(): number | undefined {
    if (this.signal === undefined) return undefined;
    const floor = this.obedience.floor(this.signal.receivedBitsPerSecond);
    return this.clip(Math.max(this.reference * this.meter.queue.route.share, floor));
  }

  /** The most that the target may grow to: a rate far above what was sent has never been tried. */
  get desiredBitsPerSecond(): number {
    return this.clip((1 + GAMMA_MAX) * (this.signal?.receivedBitsPerSecond ?? 0));
  }

  /** Takes what one feedback packet said. Says whether the target was worked out anew. */
  onFeedback(packets: readonly NadaPacket[], rttMs: number | undefined, nowMs: number): boolean {
    this.rttMs = rttMs ?? this.rttMs;
    this.halvings = 0;
    for (const packet of packets) this.meter.onPacket(packet, this.rttMs ?? 0);
    const deltaMs = nowMs - this.updatedMs;
    if (packets.length === 0 || deltaMs < MIN_UPDATE_MS) return false;
    this.updatedMs = nowMs;
    const signal = this.meter.measure(this.rttMs, nowMs);
    if (signal === undefined) return false;
    // A source that began above RMIN is not dragged down to it.
    this.reference = this.clip(
      this.signal ? this.next(signal, this.signal, deltaMs) : signal.receivedBitsPerSecond,
    );
    this.obedience.update(signal.sentBitsPerSecond, this.reference, nowMs);
    this.signal = signal;
    if (this.options.testsRoutes) this.meter.queue.watchRoute(signal.queueDelayMs, this.reference, nowMs);
    return true;
  }

  /**
   * RFC 8888 section 5: one missing feedback packet changes nothing, and each further one halves the
   * rate. Says whether the target changed.
   */
  onFeedbackMissed(inARow: number): boolean {
    const before = this.bitsPerSecond;
    if (before === undefined || inARow - 1 <= this.halvings) return false;
    this.reference = this.clip(before / 2 ** (inARow - 1 - this.halvings));
    this.halvings = inARow - 1;
    this.obedience.forget();
    return this.reference !== before;
  }

  /** Takes the rate that coupling gave this stream (RFC 8699 section 6.1). */
  adopt(bitsPerSecond: number): void {
    if (!this.obedience.isIgnored) this.reference = this.clip(bitsPerSecond / this.meter.queue.route.share);
  }

  private next(signal: Signal, previous: Signal, deltaMs: number): number {
    const { reference } = this;
    if (signal.rampUp) return rampedUp(reference, signal.receivedBitsPerSecond, this.rttMs ?? 0);
    const { priority, maxBitsPerSecond } = this.options;
    const rmax = maxBitsPerSecond < Infinity ? maxBitsPerSecond : Math.max(ASSUMED_RMAX, reference);
    // Equation 5.
    const offsetMs = signal.congestionMs - (priority * XREF * rmax) / reference;
    const changeMs = signal.congestionMs - previous.congestionMs;
    const updated = graduallyUpdated(reference, offsetMs, changeMs, Math.min(deltaMs, TAU));
    // The penalties are squares, so a burst of losses or marks would otherwise cut to RMIN in one step.
    const lowest = Math.min(reference, signal.receivedBitsPerSecond / 2);
    // The signal falls back as steeply, which must not win back more than the bounded cut gave up.
    const highest = offsetMs > QTH ? reference : Math.max(reference, this.desiredBitsPerSecond);
    return Math.max(lowest, Math.min(updated, highest));
  }

  /** Equations 8 and 9. */
  private clip(bitsPerSecond: number): number {
    return Math.max(this.options.minBitsPerSecond, Math.min(bitsPerSecond, this.options.maxBitsPerSecond));
  }
}
