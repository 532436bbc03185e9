// Reading report timestamps, whose origin is unknown and which wrap every 18 hours (RFC 8888 section 3.1).
import { compactNtp, compactToMs, ntpFromUnixMs } from '../../wire/ntp.js';
import { timestampDelta } from '../../wire/serial.js';

/** Allows for rounding, and for time stamps taken a little late at either end. */
const STEP_MARGIN_MS = 20;
const MAX_DRIFT = 0.001;

export class ReceiverClock {
  /** The receiver's time less ours when the last feedback came, unwrapped, in compact NTP ticks. */
  private skewTicks = 0;
  private correctionMs = 0;
  private lastDelayMs: number | undefined = undefined;
  private lastRttMs = 0;
  private lastTimeMs = 0;

  constructor(private readonly wallOriginMs: number) {}

  /** A report timestamp as a time in ms. It is on our scale if the two wall clocks agree. */
  read(reportTimestamp: number, nowMs: number): number {
    const ours = compactNtp(ntpFromUnixMs(this.wallOriginMs + nowMs));
    this.skewTicks += timestampDelta(reportTimestamp - ours, this.skewTicks);
    return nowMs + compactToMs(this.skewTicks) + this.correctionMs;
  }

  /**
   * Takes one packet's delay and round trip. A one-way delay is part of its round trip, so it cannot move by
   * more than that. If it does, the receiver has restarted or its clock has stepped: this gives what to add
   * to the last reading, and later readings have it added already.
   */
  correct(delayMs: number, rttMs: number, nowMs: number): number {
    const changeMs = delayMs - (this.lastDelayMs ?? delayMs);
    const marginMs = STEP_MARGIN_MS + (nowMs - this.lastTimeMs) * MAX_DRIFT;
    const hasStepped = changeMs > rttMs + marginMs || -changeMs > this.lastRttMs + marginMs;
    const stepMs = hasStepped ? rttMs - this.lastRttMs - changeMs : 0;
    this.correctionMs += stepMs;
    this.lastDelayMs = delayMs + stepMs;
    this.lastRttMs = rttMs;
    this.lastTimeMs = nowMs;
    return stepMs;
  }
}
