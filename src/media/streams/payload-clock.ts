import { STATIC_CLOCK_RATES } from '../../wire/payload-types.js';
import type { RtpHeader } from '../../wire/rtp.js';
import { ClockRateEstimator } from './clock-rate.js';
import { MainPayload } from './main-payload.js';

/** One rate for all payload types, or rates by payload type. */
export type ClockRates = number | Readonly<Record<string, number>> | undefined;

class Inference extends ClockRateEstimator {
  constructor(readonly payloadType: number) {
    super();
  }
}

/** A stream's clock rate, as its payload type changes. One codec's rate says nothing of the next one's. */
export class PayloadClock {
  /** Of the latest packet. */
  payloadType: number | undefined = undefined;
  private known: number | undefined = undefined;
  private clockRate: number | undefined = undefined;
  private readonly main = new MainPayload();
  private current: Inference | undefined = undefined;
  /** Kept so that two types which take turns are both inferred. */
  private former: Inference | undefined = undefined;

  constructor(private readonly given: ClockRates) {}

  /**
   * Gives the rate in force. A few packets of an unknown type, such as telephone events, leave it as it is.
   * Nothing is inferred again that an `upstream` clock has, which was given the same packets.
   */
  add(header: RtpHeader, timeMs: number, upstream?: PayloadClock): number | undefined {
    const { payloadType, timestamp } = header;
    if (payloadType !== this.payloadType) {
      const given = typeof this.given === 'object' ? this.given[payloadType] : this.given;
      this.known = given ?? STATIC_CLOCK_RATES.get(payloadType);
      this.payloadType = payloadType;
    }
    const isMain = this.main.classify(header, timestamp) !== 'other';
    if (this.known !== undefined) return (this.clockRate = this.known);
    if (!isMain) return this.clockRate;
    if (upstream) return (this.clockRate = upstream.clockRate);
    const estimator = this.estimatorOf(payloadType);
    estimator.add(timestamp, timeMs);
    return (this.clockRate = estimator.clockRate);
  }

  private estimatorOf(payloadType: number): ClockRateEstimator {
    if (this.current?.payloadType === payloadType) return this.current;
    const { former } = this;
    this.former = this.current;
    this.current = former?.payloadType === payloadType ? former : new Inference(payloadType);
    return this.current;
  }
}
