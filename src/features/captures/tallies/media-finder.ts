// Picks RTP and RTCP out of any UDP traffic by what the datagrams hold, never by their ports.
import { RecentMap } from '../../../media/streams/recent-map.js';
import { ssrcKey } from '../../../media/streams/ssrc-key.js';
import { type Address, isSameAddress } from '../../../wire/address.js';
import { readUint32, view } from '../../../wire/bytes.js';
import { isRtcp } from '../../../wire/demux.js';
import { PacketType } from '../../../wire/rtcp/codec.js';
import { BLOCK_BYTES } from '../../../wire/rtcp/report-blocks.js';
import { isSurelyCompound } from '../../../wire/rtcp/salvage.js';
import { parseRtp, RTP_HEADER_BYTES } from '../../../wire/rtp.js';
import { isDns } from '../formats/dns.js';
import { type RtcpShape, rtcpShape } from '../formats/rtcp-shape.js';
import { findSegmentBytes } from '../formats/segments.js';
import { findRelayed } from '../formats/turn.js';
import type { UdpPacket } from '../formats/udp.js';
import { type Candidate, Probation } from './probation.js';

/** So many streams are remembered at least. One that is forgotten has only to prove itself again. */
const REMEMBERED = 32_768;
/** Of a stream not yet known, only a datagram that no Ethernet would carry is taken for a possible run. */
const ETHERNET_MTU = 1500;

/** `unconfirmed` is what looked like RTP between hosts that exchange media, but made no stream. */
export type RefusalReason = 'not-media' | 'unconfirmed';

export interface MediaListener {
  /** A stream's first packets come late, with their own times, once it has been recognised. */
  rtp(packet: UdpPacket): void;
  rtcp(packet: UdpPacket): void;
  /** RTCP that is encrypted, malformed or cut short. Any whole packets in it have gone to `rtcp`. */
  unreadable(packet: UdpPacket): void;
  refused(reason: RefusalReason, count: number): void;
}

interface Hosts {
  readonly from: Address | undefined;
  readonly to: Address | undefined;
}

interface KnownStream extends Hosts {
  /** An earlier stream, on another 5-tuple, has its SSRC. */
  readonly sharesSsrc: boolean;
  payloadType: number;
  /** A datagram above this size is searched for a run of packets. */
  searchAboveBytes: number;
}

function partOf(packet: UdpPacket, start: number, wireBytes: number): UdpPacket {
  const { timeMs, ecn, from, to } = packet;
  const data = view(packet.data, start, Math.min(packet.data.length, start + wireBytes));
  return { data, timeMs, ecn, from, to, wireBytes: wireBytes > data.length ? wireBytes : undefined };
}

function keyOf({ from, to }: Hosts, ssrc: number): string {
  return `${from?.text} ${to?.text} ${ssrc}`;
}

function haveSameHosts(a: Hosts, b: Hosts | undefined): boolean {
  return b !== undefined && a.from?.host === b.from?.host && a.to?.host === b.to?.host;
}

/** The same in both directions. */
export function hostPairOf({ from, to }: Hosts): string {
  const [a, b] = [from?.host ?? '', to?.host ?? ''];
  return a < b ? `${a} ${b}` : `${b} ${a}`;
}

export class MediaFinder {
  /** Datagrams that were split into the packets of a run. */
  splitRuns = 0;
  private readonly byKey = new RecentMap<string, KnownStream>(REMEMBERED);
  /** Spares building a key for each packet, unless 5-tuples share an SSRC. */
  private readonly bySsrc = new RecentMap<number, KnownStream>(REMEMBERED);
  /** The sources that sender reports and report blocks have named, with the way their media goes. */
  private readonly named = new RecentMap<number, Hosts>(REMEMBERED);
  private readonly mediaHosts = new RecentMap<string, true>(REMEMBERED);
  private readonly probation = new Probation((packets) => this.refuse(packets));

  constructor(private readonly listener: MediaListener) {}

  add(packet: UdpPacket): void {
    const { data } = packet;
    if (data[0] >> 6 === 2) return this.sort(packet);
    const relayed = findRelayed(data, packet.wireBytes ?? data.length);
    if (relayed && data[relayed.start] >> 6 === 2)
      this.sort(partOf(packet, relayed.start, relayed.wireBytes));
    else this.listener.refused('not-media', 1);
  }

  /** Gives up on what is still held. */
  end(): void {
    this.probation.end();
  }

  private sort(packet: UdpPacket): void {
    const { data } = packet;
    const stream = data.length >= RTP_HEADER_BYTES ? this.find(packet, readUint32(data, 8)) : undefined;
    // With the marker set, payload types 64 to 95 read as RTCP (RFC 5761 section 4).
    const mayBeRtcp = isRtcp(data) && stream?.payloadType !== (data[1] & 0x7f);
    if (stream && !mayBeRtcp) return this.passRtp(packet, stream);
    const shape = mayBeRtcp ? rtcpShape(data, packet.wireBytes ?? data.length) : undefined;
    const mayBeDns = isDns(data, packet.wireBytes !== undefined);
    // Reports among small SSRCs can read as DNS, so between hosts that exchange media RTCP comes first.
    const isSound = shape && !mayBeDns && (!shape.flaw || isSurelyCompound(data));
    if (shape && (isSound || this.mediaHosts.get(hostPairOf(packet)))) this.passRtcp(packet, shape);
    else if (mayBeDns) this.listener.refused('not-media', 1);
    else if (stream) this.refuse([packet]);
    else this.consider(packet);
  }

  private find(packet: UdpPacket, ssrc: number): KnownStream | undefined {
    const latest = this.bySsrc.get(ssrcKey(ssrc));
    if (latest && isSameAddress(latest.from, packet.from) && isSameAddress(latest.to, packet.to))
      return latest;
    return latest?.sharesSsrc ? this.byKey.get(keyOf(packet, ssrc)) : undefined;
  }

  private passRtp(packet: UdpPacket, stream: KnownStream): void {
    const { data } = packet;
    stream.payloadType = data[1] & 0x7f;
    if (data.length > stream.searchAboveBytes) {
      const segmentBytes = findSegmentBytes(data);
      if (segmentBytes !== undefined) {
        // Where there has been one run, more will follow, and of any size.
        stream.searchAboveBytes = 0;
        return this.split(packet, segmentBytes);
      }
      if (stream.searchAboveBytes > 0) stream.searchAboveBytes = data.length;
    }
    this.listener.rtp(packet);
  }

  private split(run: UdpPacket, segmentBytes: number): void {
    const wireBytes = run.wireBytes ?? run.data.length;
    this.splitRuns++;
    for (let start = 0; start < run.data.length; start += segmentBytes) {
      this.sort(partOf(run, start, Math.min(segmentBytes, wireBytes - start)));
    }
  }

  private consider(packet: UdpPacket): void {
    const header = parseRtp(packet.data, packet.wireBytes);
    if (!header) return this.listener.refused('not-media', 1);
    const segmentBytes = packet.data.length > ETHERNET_MTU ? findSegmentBytes(packet.data) : undefined;
    if (segmentBytes !== undefined) return this.split(packet, segmentBytes);
    const { ssrc } = header;
    const isNamed = haveSameHosts(packet, this.named.get(ssrc)) && !isRtcp(packet.data);
    this.admit(this.probation.add(keyOf(packet, ssrc), ssrc, packet, isNamed));
  }

  private admit(candidate: Candidate | undefined): void {
    if (!candidate) return;
    const [{ from, to }] = candidate.packets;
    const key = ssrcKey(candidate.ssrc);
    const sharesSsrc = this.bySsrc.get(key) !== undefined;
    const stream = { from, to, sharesSsrc, payloadType: 0, searchAboveBytes: RTP_HEADER_BYTES };
    this.byKey.set(candidate.key, stream);
    this.bySsrc.set(key, stream);
    this.mediaHosts.set(hostPairOf(stream), true);
    for (const packet of candidate.packets) this.passRtp(packet, stream);
  }

  private passRtcp(packet: UdpPacket, { readable, flaw }: RtcpShape): void {
    if (readable) {
      const { timeMs, ecn, from, to } = packet;
      const sound = flaw ? { data: readable, timeMs, ecn, from, to, wireBytes: undefined } : packet;
      this.readNames(sound);
      this.listener.rtcp(sound);
    }
    if (flaw) this.listener.unreadable(packet);
  }

  /** A report must not overtake the packets that it speaks of, so they are let go first. */
  private readNames({ data, from, to }: UdpPacket): void {
    if (data[1] !== PacketType.sr && data[1] !== PacketType.rr) return;
    if (data[1] === PacketType.sr) this.name(readUint32(data, 4), { from, to });
    const firstBlock = data[1] === PacketType.sr ? 28 : 8;
    for (let block = 0; block < (data[0] & 0x1f); block++) {
      this.name(readUint32(data, firstBlock + block * BLOCK_BYTES), { from: to, to: from });
    }
  }

  private name(ssrc: number, hosts: Hosts): void {
    // Zero stands for "none yet" in reports, and is what many other protocols have in that place.
    if (ssrc === 0) return;
    this.named.set(ssrc, hosts);
    this.admit(this.probation.claim(ssrc, (held) => haveSameHosts(held, hosts) && !isRtcp(held.data)));
  }

  private refuse(packets: readonly UdpPacket[]): void {
    const isAmongMedia = this.mediaHosts.get(hostPairOf(packets[0]));
    this.listener.refused(isAmongMedia ? 'unconfirmed' : 'not-media', packets.length);
  }
}
