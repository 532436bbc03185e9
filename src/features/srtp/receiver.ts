import { MAX_DROPOUT } from '../../media/streams/numbering.js';
import { RecentMap } from '../../media/streams/recent-map.js';
import { readUint32 } from '../../wire/bytes.js';
import { isRtcp } from '../../wire/demux.js';
import { parseRtp, type RtpHeader } from '../../wire/rtp.js';
import { extendSequence } from '../../wire/serial.js';
import { ReplayList } from './replay-list.js';
import { rolloverCandidates, searchQuota } from './rollover-search.js';
import {
  E_FLAG,
  type Guess,
  type Guesses,
  MAX_PACKET_BYTES,
  mayBeGuessed,
  rolloverCount,
  RTCP_CLEAR_BYTES,
  type Transform,
} from './transform.js';

/**
 * `replayed` is a repeat now and then, and `index-reused` a run of them, as from a sender that restarted.
 * `bridge` is an empty packet whose only use was to move the index on.
 */
export type UnprotectRefusal = 'malformed' | 'unauthentic' | 'replayed' | 'index-reused' | 'bridge';

interface Source {
  readonly rtp: ReplayList;
  readonly rtcp: ReplayList;
}

const MAX_SSRCS = 25_000;
const RTP_WINDOW = 1024;
const RTCP_WINDOW = 128;
const REUSE_RUN = 3;

/** Section 3.3.1. */
function estimateIndex({ sequence }: RtpHeader, source: Source | undefined): number {
  return Math.max(sequence, extendSequence(sequence, source?.rtp.highest ?? -1));
}

function checkReplay(list: ReplayList, index: number): UnprotectRefusal | undefined {
  if (list.accept(index)) return undefined;
  return list.replayRun < REUSE_RUN ? 'replayed' : 'index-reused';
}

/** Checks and decrypts SRTP and SRTCP under one key (RFC 3711 section 3.3). Only an authentic packet changes its state. */
export class SrtpReceiver {
  private readonly sources = new RecentMap<number, Source>(MAX_SSRCS);
  /** Apart, so that a flood of unknown SSRCs does not hold up one that SRTCP has vouched for. */
  private readonly budgets = { known: searchQuota(), unknown: searchQuota() };

  /** Receivers under one key may share its transform, which has no state. */
  constructor(private readonly transform: Transform) {}

  get heardSsrcs(): Iterable<number> {
    return this.sources.keys();
  }

  hasHeard(ssrc: number): boolean {
    return this.sources.get(ssrc) !== undefined;
  }

  /** Opens a group of packets ahead of their turns, which changes no state. */
  prepare(packets: readonly Uint8Array[]): Guesses {
    const { groups } = this.transform;
    if (!groups || packets.length < 2) return [];
    const guesses = packets.map((data) => {
      const header = mayBeGuessed(data) ? this.headerOf(data) : undefined;
      const index = header ? estimateIndex(header, this.sources.get(header.ssrc)) : 0;
      return header && { data, header, index, result: undefined };
    });
    groups.open(guesses);
    return guesses;
  }

  /** `guess` is what `prepare` gave for it. */
  unprotect(data: Uint8Array, nowMs: number, guess?: Guess): Uint8Array | UnprotectRefusal {
    if (data.length > MAX_PACKET_BYTES) return 'malformed';
    return isRtcp(data) ? this.unprotectRtcp(data) : this.unprotectRtp(data, nowMs, guess);
  }

  /** Call about once a minute, to free most of the memory of SSRCs that have gone quiet. */
  releaseIdle(): void {
    for (const { rtp, rtcp } of this.sources.values()) {
      rtp.releaseIfIdle();
      rtcp.releaseIfIdle();
    }
  }

  private heard(ssrc: number): Source {
    const source = this.sources.get(ssrc) ?? {
      rtp: new ReplayList(RTP_WINDOW),
      rtcp: new ReplayList(RTCP_WINDOW),
    };
    this.sources.set(ssrc, source);
    return source;
  }

  private unprotectRtcp(data: Uint8Array): Uint8Array | UnprotectRefusal {
    if (data.length < RTCP_CLEAR_BYTES + this.transform.rtcpTrailerBytes) return 'malformed';
    const opened = this.transform.openRtcp(data);
    if (!opened) return 'unauthentic';
    return (
      checkReplay(this.heard(readUint32(data, 4)).rtcp, this.transform.rtcpIndexWord(data) % E_FLAG) ?? opened
    );
  }

  private headerOf(data: Uint8Array): RtpHeader | undefined {
    const header = parseRtp(data);
    return header && header.payloadOffset + this.transform.rtpTrailerBytes <= data.length
      ? header
      : undefined;
  }

  private unprotectRtp(
    data: Uint8Array,
    nowMs: number,
    guess: Guess | undefined,
  ): Uint8Array | UnprotectRefusal {
    const header = guess?.header ?? this.headerOf(data);
    if (!header) return 'malformed';
    const source = this.sources.get(header.ssrc);
    const highest = source?.rtp.highest ?? -1;
    const estimate = estimateIndex(header, source);
    const result = this.openAt(data, header, estimate, highest, guess);
    if (result !== 'unauthentic' || this.budgets[source ? 'known' : 'unknown'].take(nowMs) === 0)
      return result;
    for (const count of rolloverCandidates(rolloverCount(estimate), header.sequence)) {
      const found = this.openAt(data, header, count * 0x1_0000 + header.sequence, highest);
      if (found !== 'unauthentic') return found;
    }
    return 'unauthentic';
  }

  private openAt(
    data: Uint8Array,
    header: RtpHeader,
    index: number,
    highest: number,
    guess?: Guess,
  ): Uint8Array | UnprotectRefusal {
    const opened =
      guess?.index === index ? guess.result : this.transform.openRtp(data, header.payloadOffset, index);
    if (!opened) return 'unauthentic';
    // No ordinary padding packet comes this far ahead.
    const isBridge = highest >= 0 && index - highest > MAX_DROPOUT && parseRtp(opened)?.payloadBytes === 0;
    return checkReplay(this.heard(header.ssrc).rtp, index) ?? (isBridge ? 'bridge' : opened);
  }
}
