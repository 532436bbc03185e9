// The reports of the sources that we send, several to a datagram (RFC 3550 section 6.4.1, RFC 8108 section 5.3).
import { MAX_COUNT } from '../../wire/rtcp/codec.js';
import { rtcpSize } from '../../wire/rtcp/compound.js';
import type { RtcpPacket, SenderReport } from '../../wire/rtcp/types.js';
import { cnameChunk, cnamePacket } from './compound.js';
import { MediaClock } from './media-clock.js';

/** The reason in the BYE of a relay that stops while its encoder may go on. A player should not see it. */
export const RELAY_BYE_REASON = 'rtpipe relay stopped';

const SR_BYTES = 28;
const BYE_SOURCE_BYTES = 4;

/** What is known of a source from outside. The clock rate may become known later. */
export interface SourceIdentity {
  readonly ssrc: number;
  readonly clockRate: number | undefined;
}

export class LocalSource<Identity extends SourceIdentity = SourceIdentity> {
  readonly clock: MediaClock;
  private packetCount = 0;
  private octetCount = 0;

  constructor(
    readonly identity: Identity,
    public cname: string,
    wallOriginMs: number,
  ) {
    this.clock = new MediaClock(wallOriginMs);
  }

  countSent(payloadBytes: number): void {
    this.packetCount++;
    this.octetCount += payloadBytes;
  }

  report(nowMs: number): SenderReport {
    const { ntp, rtpTimestamp } = this.clock.read(nowMs, this.identity.clockRate);
    return {
      type: 'sr',
      ssrc: this.identity.ssrc,
      ntp,
      rtpTimestamp,
      packetCount: this.packetCount >>> 0,
      octetCount: this.octetCount >>> 0,
      reports: [],
    };
  }
}

/** An SR for each of up to 31 sources, then their CNAMEs. */
export function senderCompound(sources: readonly LocalSource[], nowMs: number): RtcpPacket[] {
  const chunks = sources.map((source) => cnameChunk(source.identity.ssrc, source.cname));
  return [...sources.map((source) => source.report(nowMs)), { type: 'sdes', chunks }];
}

/** Removes from the queue as many sources as one compound of `mtuBytes` holds, with a BYE for them all. */
export function takeBatch<Source extends LocalSource>(queue: Source[], mtuBytes: number): Source[] {
  const batch: Source[] = [];
  let bytes = rtcpSize({ type: 'bye', ssrcs: [], reason: RELAY_BYE_REASON });
  for (const source of queue) {
    bytes += SR_BYTES + BYE_SOURCE_BYTES + rtcpSize(cnamePacket(source.identity.ssrc, source.cname));
    if (batch.length === MAX_COUNT || (batch.length > 0 && bytes > mtuBytes)) break;
    batch.push(source);
  }
  queue.splice(0, batch.length);
  return batch;
}
