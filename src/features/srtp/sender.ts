import { readUint32 } from '../../wire/bytes.js';
import { isRtcp } from '../../wire/demux.js';
import { encodeRtp, parseRtp, RTP_HEADER_BYTES, type RtpHeader } from '../../wire/rtp.js';
import { extendSequence } from '../../wire/serial.js';
import { AliasSeries } from './alias-series.js';
import { makeTransform } from './make-transform.js';
import type { MasterKey } from './master-key.js';
import { SealedInput } from './sealed-input.js';
import { SentIndexes } from './sent-indexes.js';
import {
  E_FLAG,
  type Guess,
  type Guesses,
  MAX_PACKET_BYTES,
  mayBeGuessed,
  RTCP_CLEAR_BYTES,
  type Transform,
} from './transform.js';

/**
 * `ssrc-reused`: the far end sends that SSRC under the same key. `ssrc-shared`: another of our sessions does.
 * `already-protected`: its source sends SRTP under this key. `key-exhausted`: a new key is needed.
 */
export type ProtectRefusal =
  'malformed' | 'ssrc-reused' | 'ssrc-shared' | 'already-protected' | 'key-exhausted';

/** A packet whose number went back, and so took the next rollover count. */
export interface Rollover {
  /** To send first: empty packets that lead any receiver's estimate of the index forward to it. */
  readonly bridges: readonly Uint8Array[];
  readonly data: Uint8Array;
}

interface Source {
  readonly rtp: SentIndexes;
  readonly input: SealedInput;
  /** We made its SSRC up, so no source can have sealed a packet under it. */
  isAlias: boolean;
  nextRtcpIndex: number;
  /** The session that last sent RTP under it, and when. */
  session: string | undefined;
  sentMs: number;
}

/** An SSRC other than an alias can never be forgotten while its key is in use, so their number is bounded instead. */
export const MAX_SSRCS_PER_KEY = 100_000;
/** Section 9.2. */
const RTP_INDEXES = 2 ** 48;
/** A receiver follows steps under 32,768. With four bridges it still does if one is lost. */
const BRIDGES = 4;
const IDLE_MS = 30_000;
const HANDOVER_MS = 2000;

/** Protects RTP and RTCP under one key, and never uses an SSRC and index for two different packets (section 9.1). */
export class SrtpSender {
  private readonly transform: Transform;
  private readonly sources = new Map<number, Source>();
  private aliases: AliasSeries | undefined = undefined;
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

  /** Seals a group of packets ahead of their turns. That changes no state, and only `protect` lets one out. */
  prepare(packets: readonly Uint8Array[]): Guesses {
    const { groups } = this.transform;
    if (!groups || packets.length < 2) return [];
    const guesses = packets.map((data) => {
      const header = mayBeGuessed(data) ? parseRtp(data) : undefined;
      const index = header ? nextIndex(header, this.sources.get(header.ssrc)) : -1;
      return header && index >= 0 ? { data, header, index, result: undefined } : undefined;
    });
    groups.seal(guesses);
    return guesses;
  }

  /** `session` names the RTP session, where several share the key. `guess` is what `prepare` gave for it. */
  protect(
    data: Uint8Array,
    session?: string,
    nowMs = 0,
    guess?: Guess,
  ): Uint8Array | Rollover | ProtectRefusal {
    if (data.length > MAX_PACKET_BYTES) return 'malformed';
    return isRtcp(data) ? this.protectRtcp(data) : this.protectRtp(data, session, nowMs, guess);
  }

  /** Whether the source of a packet that is to go under another SSRC sends SRTP under this key. */
  isSealed(data: Uint8Array, header: RtpHeader): boolean {
    const source = this.sourceOf(header.ssrc);
    return typeof source !== 'string' && source.input.recognises(this.transform, data, header);
  }

  /** An SSRC that this key has never served, if it may serve one more. `draw` gives random ones. */
  newAlias(draw: () => number): number | undefined {
    if (this.sources.size >= MAX_SSRCS_PER_KEY) return undefined;
    const aliases = (this.aliases ??= new AliasSeries(draw(), draw()));
    for (let ssrc = aliases.next(); ssrc !== undefined; ssrc = aliases.next()) {
      if (ssrc === 0 || this.sources.has(ssrc) || this.isFarEnds(ssrc)) continue;
      // Its packets are spared the check for an earlier seal, which costs twice as much as sealing.
      this.addSource(ssrc).isAlias = true;
      return ssrc;
    }
    return undefined;
  }

  /** Forgets an alias, under which nothing can be sent again, and the SSRC that it stood for if that was never sent. */
  retire(alias: number, original: number): void {
    if (this.sources.get(alias)?.isAlias) this.sources.delete(alias);
    const source = this.sources.get(original);
    if (
      source &&
      !source.isAlias &&
      !source.input.isSealed &&
      source.rtp.highest < 0 &&
      source.nextRtcpIndex === 0
    )
      this.sources.delete(original);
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
    return this.aliases?.hasGiven(ssrc) ? 'ssrc-shared' : this.addSource(ssrc);
  }

  private addSource(ssrc: number): Source {
    const source = {
      rtp: new SentIndexes(),
      input: new SealedInput(),
      isAlias: false,
      nextRtcpIndex: 0,
      session: undefined,
      sentMs: -Infinity,
    };
    this.sources.set(ssrc, source);
    return source;
  }

  private protectRtcp(data: Uint8Array): Uint8Array | ProtectRefusal {
    const source = data.length < RTCP_CLEAR_BYTES ? 'malformed' : this.sourceOf(readUint32(data, 4));
    if (typeof source === 'string') return source;
    // Our own reports on a sealed source would share a keystream with its SRTCP.
    if (source.input.isSealed || this.transform.isSealedRtcp(data)) return 'already-protected';
    return source.nextRtcpIndex < E_FLAG
      ? this.transform.sealRtcp(data, source.nextRtcpIndex++)
      : 'key-exhausted';
  }

  private protectRtp(
    data: Uint8Array,
    session: string | undefined,
    nowMs: number,
    guess: Guess | undefined,
  ): Uint8Array | Rollover | ProtectRefusal {
    const header = guess?.header ?? parseRtp(data);
    if (!header) return 'malformed';
    const source = this.sourceOf(header.ssrc);
    if (typeof source === 'string') return source;
    if (source.input.recognises(this.transform, data, header)) return 'already-protected';
    const sent = source.rtp;
    if (sent.highest + 0x1_0000 >= RTP_INDEXES) return 'key-exhausted';
    const index = nextIndex(header, source);
    const sealed = index < 0 ? undefined : this.sealOnce(data, header, source, index, guess);
    if (source.input.isSealed) return 'already-protected';
    if (!takeTurn(source, session, nowMs))
      return sealed && sent.holds(index, tagOf(sealed)) ? sealed : 'ssrc-shared';
    if (sealed && sent.claim(index, tagOf(sealed))) return sealed;

    const ahead = this.sealOnce(data, header, source, index + 0x1_0000);
    if (!ahead) return 'already-protected';
    const bridges = this.bridge(header, sent, index + 0x1_0000);
    sent.claim(index + 0x1_0000, tagOf(ahead));
    return { bridges, data: ahead };
  }

  /** Gives nothing where sealing would undo the source's own. Every packet is checked, as a source may change at any. */
  private sealOnce(
    data: Uint8Array,
    { payloadOffset }: RtpHeader,
    source: Source,
    index: number,
    guess?: Guess,
  ): Uint8Array | undefined {
    const prepared = guess?.index === index ? guess.result : undefined;
    const sealed = prepared ?? this.transform.sealRtp(data, payloadOffset, index);
    if (source.isAlias || !this.transform.isSealedRtp(data, payloadOffset, index, sealed)) return sealed;
    source.input.foundAt(index);
    return undefined;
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
      const sealed = this.transform.sealRtp(empty, RTP_HEADER_BYTES, sequence);
      sent.claim(sequence, tagOf(sealed));
      return sealed;
    });
  }
}

/** It is negative for a packet from before the first rollover count. */
function nextIndex({ sequence }: RtpHeader, source: Source | undefined): number {
  return source && source.rtp.highest >= 0 ? extendSequence(sequence, source.rtp.highest) : sequence;
}

/** Two sessions that took turns with one SSRC would force a rollover at every packet, so the first keeps it. */
function takeTurn(source: Source, session: string | undefined, nowMs: number): boolean {
  if (session === undefined) return true;
  if (session !== source.session && nowMs - source.sentMs < HANDOVER_MS) return false;
  source.session = session;
  source.sentMs = nowMs;
  return true;
}

function tagOf(sealed: Uint8Array): number {
  return readUint32(sealed, sealed.length - 4);
}
