// What a stream's own packets show.
import { MainPayload } from '../../../media/streams/main-payload.js';
import { Ecn } from '../../../wire/ecn.js';
import type { RtpHeader } from '../../../wire/rtp.js';
import { JitterMeter } from './jitter-meter.js';
import { MediaTrouble } from './media-trouble.js';
import { type Arrival, SequenceLedger } from './sequence-ledger.js';
import { Column, type Series } from './series.js';
import { rounded, Spread, type SpreadSummary } from './spread.js';

/** A longer silence is left out of the mean rate. */
const LONGEST_ACTIVE_GAP_MS = 60_000;

export interface SeenPacket extends RtpHeader {
  readonly timeMs: number;
  readonly ecn: Ecn;
}

export interface MediaSummary {
  /** In order of appearance. */
  readonly payloadTypes: readonly number[];
  readonly clockRate: number | null;
  /** Seconds from the capture's first frame. */
  readonly startTime: number;
  readonly endTime: number;
  /** Every copy. */
  readonly packets: number;
  readonly duplicates: number;
  /** Sequence numbers never seen. */
  readonly lost: number;
  readonly lossFraction: number;
  readonly reordered: number;
  readonly restarts: number;
  /** Of UDP payload, with every copy. */
  readonly bytes: number;
  readonly bitsPerSecond: number | null;
  readonly longestGapMs: number;
  readonly jitterMs: SpreadSummary | null;
  /** Packets that were ECN-capable, and those of them marked CE. */
  readonly ecn: { readonly capable: number; readonly ce: number };
}

export class MediaTally {
  lastMs: number;
  readonly trouble: MediaTrouble;
  private readonly ledger = new SequenceLedger();
  private readonly jitter = new JitterMeter((jitterMs, timeMs) => {
    this.jitters.add(jitterMs);
    this.series?.addSample(Column.jitterMs, timeMs, jitterMs);
  });
  private readonly jitters = new Spread();
  private readonly payloadTypes: number[] = [];
  private readonly main = new MainPayload();
  private clockRate: number | undefined = undefined;
  /** That of the main payload type. */
  private timedRate: number | undefined = undefined;
  private packets = 0;
  private bytes = 0;
  private activeBytes = 0;
  private activeMs = 0;
  private longestGapMs = 0;
  private capable = 0;
  private marked = 0;

  constructor(
    private readonly firstMs: number,
    private readonly series: Series | undefined,
  ) {
    this.lastMs = firstMs;
    this.trouble = new MediaTrouble(firstMs);
  }

  add(packet: SeenPacket, bytes: number, clockRate: number | undefined): void {
    const { ledger, series } = this;
    const { timeMs, ecn } = packet;
    const lostBefore = series ? ledger.lost : 0;
    const arrival = ledger.add(packet);
    this.addToRate(timeMs, bytes);
    this.trouble.add(packet, arrival, ledger.lost, clockRate ?? this.clockRate);
    if (ecn !== Ecn.notEct) this.capable++;
    if (ecn === Ecn.ce) this.marked++;
    if (arrival === 'restart') this.jitter.interrupt();
    if (!this.payloadTypes.includes(packet.payloadType)) this.payloadTypes.push(packet.payloadType);
    if (arrival !== 'duplicate' && arrival !== 'stray') this.addToJitter(packet, arrival, clockRate);
    if (!series) return;
    series.add(Column.bytes, timeMs, bytes);
    if (arrival !== 'duplicate') series.add(Column.packets, timeMs, 1);
    if (ledger.lost !== lostBefore) series.add(Column.lost, timeMs, ledger.lost - lostBefore);
    if (ecn === Ecn.ce) series.add(Column.marked, timeMs, 1);
  }

  summary(): MediaSummary {
    const { packets, bytes, payloadTypes, activeMs } = this;
    const { duplicates, lost, reordered, restarts } = this.ledger;
    return {
      payloadTypes,
      clockRate: this.clockRate ?? null,
      startTime: rounded(this.firstMs / 1000, 6),
      endTime: rounded(this.lastMs / 1000, 6),
      ...{ packets, duplicates, lost },
      lossFraction: rounded(lost / (packets - duplicates + lost), 6),
      ...{ reordered, restarts, bytes },
      bitsPerSecond: activeMs > 0 ? Math.round((8000 * this.activeBytes) / activeMs) : null,
      longestGapMs: rounded(this.longestGapMs),
      jitterMs: this.jitters.summary(),
      ecn: { capable: this.capable, ce: this.marked },
    };
  }

  private addToRate(timeMs: number, bytes: number): void {
    const gapMs = Math.max(0, timeMs - this.lastMs);
    if (this.packets > 0 && gapMs <= LONGEST_ACTIVE_GAP_MS) {
      this.activeMs += gapMs;
      this.activeBytes += bytes;
    }
    this.packets++;
    this.bytes += bytes;
    this.longestGapMs = Math.max(this.longestGapMs, gapMs);
    this.lastMs = Math.max(this.lastMs, timeMs);
  }

  private addToJitter(packet: SeenPacket, arrival: Arrival, clockRate: number | undefined): void {
    const role = this.main.classify(packet, packet.timestamp);
    if (role === 'other') return;
    if (role === 'first') {
      this.jitter.interrupt();
      this.trouble.interrupt();
      this.timedRate = undefined;
    }
    this.clockRate = clockRate ?? this.clockRate;
    // After a long silence the stream is new to the parser, but its rate still holds.
    this.timedRate = clockRate ?? this.timedRate;
    this.jitter.add(packet.timestamp, packet.timeMs, this.timedRate);
    this.trouble.time(packet, arrival, this.timedRate);
  }
}
