// The pair of NTP and RTP timestamps in a sender report (RFC 3550 section 6.4.1).
import { Rows } from '../../media/rows.js';
import { addMsToNtp, compactNtp, compactToMs, ntpDeltaMs, ntpFromUnixMs } from '../../wire/ntp.js';
import type { SenderReport } from '../../wire/rtcp/types.js';
import { timestampDelta } from '../../wire/serial.js';

export type TimestampPair = Pick<SenderReport, 'ntp' | 'rtpTimestamp'>;

const USUAL_CLOCK_RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 90000, 96000];
const RATE_TOLERANCE = 0.002;
const MIN_RATE_SPAN_MS = 500;
/** A player that went on with the old mapping would be this far out of sync. */
const NOTICEABLE_SHIFT_MS = 20;
const REMEMBERED_REPORTS = 32;

/**
 * Maps one relayed stream's RTP timestamps to NTP time. The encoder's own mapping is what keeps its streams
 * in sync, so it is kept whenever there is one, whatever its clock says.
 */
export class MediaClock {
  /** Changes in place. */
  private encoder: { ntp: { seconds: number; fraction: number }; rtpTimestamp: number } | undefined =
    undefined;
  private encoderTimeMs = 0;
  private derivedRate: number | undefined = undefined;
  /** The least-delayed packet since the last report. */
  private anchorTimestamp = 0;
  private anchorTimeMs = 0;
  private anchorIsStale = true;
  private readonly issued = new Rows();

  constructor(private readonly wallOriginMs: number) {}

  addPacket(timestamp: number, timeMs: number, clockRate: number | undefined): void {
    if (this.encoder) return;
    const ticks = timestampDelta(timestamp, this.anchorTimestamp);
    const isBetter = clockRate ? timeMs - this.anchorTimeMs < (ticks * 1000) / clockRate : ticks > 0;
    if (!isBetter && !this.anchorIsStale) return;
    this.anchorTimestamp = timestamp;
    this.anchorTimeMs = timeMs;
    this.anchorIsStale = false;
  }

  /** Says whether the mapping is news that should not wait for the next regular report. */
  addEncoderReport(report: TimestampPair, timeMs: number, clockRate: number | undefined): boolean {
    const { seconds, fraction } = report.ntp;
    // Zero is sent by an encoder that has no clock, and so no mapping to keep.
    if (seconds === 0 && fraction === 0) return false;
    const { encoder } = this;
    this.encoderTimeMs = timeMs;
    if (!encoder) {
      this.encoder = { ntp: { seconds, fraction }, rtpTimestamp: report.rtpTimestamp };
      return true;
    }
    const spanMs = ntpDeltaMs(report.ntp, encoder.ntp);
    const ticks = timestampDelta(report.rtpTimestamp, encoder.rtpTimestamp);
    encoder.ntp.seconds = seconds;
    encoder.ntp.fraction = fraction;
    encoder.rtpTimestamp = report.rtpTimestamp;
    if (spanMs >= MIN_RATE_SPAN_MS) this.derivedRate = usualRate((ticks * 1000) / spanMs);
    const rate = this.derivedRate ?? clockRate;
    return rate !== undefined && Math.abs((ticks * 1000) / rate - spanMs) > NOTICEABLE_SHIFT_MS;
  }

  /** The pair for a report sent now. Without a sure clock rate it is the last known one, which stays true. */
  read(nowMs: number, clockRate: number | undefined): TimestampPair {
    const known = this.encoder ?? {
      ntp: ntpFromUnixMs(this.wallOriginMs + this.anchorTimeMs),
      rtpTimestamp: this.anchorTimestamp,
    };
    const rate = this.derivedRate ?? clockRate ?? 0;
    const elapsedMs = rate ? nowMs - (this.encoder ? this.encoderTimeMs : this.anchorTimeMs) : 0;
    this.anchorIsStale = true;
    return {
      ntp: this.distinct(addMsToNtp(known.ntp, elapsedMs)),
      rtpTimestamp: (known.rtpTimestamp + Math.round((elapsedMs * rate) / 1000)) >>> 0,
    };
  }

  /** LSR must tell which report it answers, and 0 means none. Each step here moves the time by 15 µs. */
  private distinct(wanted: TimestampPair['ntp']): TimestampPair['ntp'] {
    let ntp = wanted;
    while (compactNtp(ntp) === 0 || this.issued.lastRowOf(compactNtp(ntp)) >= 0)
      ntp = addMsToNtp(ntp, compactToMs(1));
    if (this.issued.length === REMEMBERED_REPORTS) this.issued.forget(1);
    this.issued.push(compactNtp(ntp));
    return ntp;
  }
}

/** Any other figure comes from a jump in one of the encoder's clocks. */
function usualRate(measured: number): number | undefined {
  return USUAL_CLOCK_RATES.find((rate) => Math.abs(measured / rate - 1) < RATE_TOLERANCE);
}
