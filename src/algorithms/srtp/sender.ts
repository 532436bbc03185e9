import { readUint32 } from '../../wire/bytes.js';
import { isRtcp } from '../../wire/demux.js';
import { encodeRtp, parseRtp, RTP_HEADER_BYTES, type RtpHeader } from '../../wire/rtp.js';
import { extendSequence } from '../../wire/serial.js';
import { makeTransform } from './make-transform.js';
import type { MasterKey } from './master-key.js';
import { SentIndexes } from './sent-indexes.js';
import { E_FLAG, MAX_PACKET_BYTES, RTCP_CLEAR_BYTES, type Transform } from './transform.js';

/** `ssrc-reused`: the far end sends that SSRC under the same key. `key-exhausted`: a new key is needed. */
export type ProtectRefusal = 'malformed' | 'ssrc-reused' | 'key-exhausted';

/** A packet whose number went back, and so took the next rollover count. */
export interface Rollover {
  /** To send first: empty packets that lead any receiver's estimate of the index forward to it. */
  readonly bridges: readonly Uint8Array[];
  readonly data: Uint8Array;
}

interface Source {
  readonly rtp: SentIndexes;
  nextRtcpIndex: number;
}

/** An SSRC can never be forgotten while its key is in use, so their number is bounded instead. */
export const MAX_SSRCS_PER_KEY = 100_000;
/** Section 9.2. */
const RTP_INDEXES = 2 ** 48;
/** A receiver follows steps under 32,768. With four bridges it still does if one is lost. */
const BRIDGES = 4;
const IDLE_MS = 30_000;

/** Protects RTP and RTCP under one key, and never uses an SSRC and index for two different packets (section 9.1). */
export class SrtpSender {
  private readonly transform: Transform;
  private readonly sources = new Map<number, Source>();
  private releasedMs = -Infinity;

  /** `isFarEnds` says whether the other direction uses an SSRC, where both directions share the key. */
  constructor(
    key: MasterKey,
    private readonly isFarEnds: (ssrc: number) => boolean = () => false,
  ) {
    this.transform = makeTransform(key);
  }

  get ssrcCount(): number {
    return this.sources.size;
  }

  protect(data: Uint8Array): Uint8Array | Rollover | ProtectRefusal {
    if (data.length > MAX_PACKET_BYTES) return 'malformed';
    return isRtcp(data) ? this.protectRtcp(data) : this.protectRtp(data);
  }

  /** Call now and then, to free most of the memory of SSRCs that have gone quiet. */
  releaseIdle(nowMs: number): void {
    if (nowMs - this.releasedMs < IDLE_MS) return;
    this.releasedMs = nowMs;
    for (const source of this.sources.values()) source.rtp.releaseIfIdle();
  }

  private sourceOf(ssrc: number): Source | ProtectRefusal {
    const known = this.sources.get(ssrc);
    if (known) return known;
    if (this.isFarEnds(ssrc)) return 'ssrc-reused';
    if (this.sources.size >= MAX_SSRCS_PER_KEY) return 'key-exhausted';
    const source = { rtp: new SentIndexes(), nextRtcpIndex: 0 };
    this.sources.set(ssrc, source);
    return source;
  }

  private protectRtcp(data: Uint8Array): Uint8Array | ProtectRefusal {
    const source = data.length < RTCP_CLEAR_BYTES ? 'malformed' : this.sourceOf(readUint32(data, 4));
    if (typeof source === 'string') return source;
    return source.nextRtcpIndex < E_FLAG
      ? this.transform.sealRtcp(data, source.nextRtcpIndex++)
      : 'key-exhausted';
  }

  private protectRtp(data: Uint8Array): Uint8Array | Rollover | ProtectRefusal {
    const header = parseRtp(data);
    if (!header) return 'malformed';
    const source = this.sourceOf(header.ssrc);
    if (typeof source === 'string') return source;
    const sent = source.rtp;
    if (sent.highest + 0x1_0000 >= RTP_INDEXES) return 'key-exhausted';
    const index = sent.highest < 0 ? header.sequence : extendSequence(header.sequence, sent.highest);
    if (index >= 0) {
      const sealed = this.transform.sealRtp(data, header.payloadOffset, index);
      if (sent.claim(index, tagOf(sealed))) return sealed;
    }
    const bridges = this.bridge(header, sent, index + 0x1_0000);
    return { bridges, data: this.sealAhead(data, header.payloadOffset, sent, index + 0x1_0000) };
  }

  private bridge(header: RtpHeader, sent: SentIndexes, target: number): Uint8Array[] {
    const step = Math.floor((target - sent.highest) / (BRIDGES + 1));
    return Array.from({ length: BRIDGES }, () => {
      const sequence = sent.highest + step;
      const empty = encodeRtp({
        ...header,
        sequence,
        marker: false,
        payload: new Uint8Array(),
        paddingBytes: 4,
      });
      return this.sealAhead(empty, RTP_HEADER_BYTES, sent, sequence);
    });
  }

  /** For an index above all that were used. */
  private sealAhead(data: Uint8Array, headerBytes: number, sent: SentIndexes, index: number): Uint8Array {
    const sealed = this.transform.sealRtp(data, headerBytes, index);
    sent.claim(index, tagOf(sealed));
    return sealed;
  }
}

function tagOf(sealed: Uint8Array): number {
  return readUint32(sealed, sealed.length - 4);
}
