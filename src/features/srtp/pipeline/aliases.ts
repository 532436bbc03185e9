// Fresh SSRCs on the wire. Under one key no SSRC and index may be used twice (RFC 3711 section 9.1), which a
// sender that restarts, or has several far ends, cannot promise for the encoder's own. The SSRC is changed
// just before sealing and changed back just after opening, so that no other element sees it.
import type { ElementContext } from '../../../core/context.js';
import { freshSsrc } from '../../../media/fresh-ssrc.js';
import { type Datagram, editRtcp, isRtcpDatagram, isRtpPacket, withSsrc } from '../../../media/packets.js';
import { RecentMap } from '../../../media/streams/recent-map.js';
import { readUint32, view, wordAligned, writeUint32 } from '../../../wire/bytes.js';
import { isRtcp } from '../../../wire/demux.js';
import { LABEL_BYTES, labelKind, labelSsrc, restoreHeader, writeLabel } from '../../../wire/label.js';
import type { RtcpPacket } from '../../../wire/rtcp/types.js';
import { GROUP_PACKETS } from '../group-sealer.js';
import type { SrtpSender } from '../sender.js';
import { MAX_PACKET_BYTES } from '../transform.js';

/** One that is forgotten gets a new alias, or is learned again from its next label. */
const MAX_ALIASES = 25_000;
const PLACE_BYTES = wordAligned(MAX_PACKET_BYTES + LABEL_BYTES);
const renamed = new ArrayBuffer(GROUP_PACKETS * PLACE_BYTES);

/** The original SSRC for each alias, of both directions. One table serves the whole pipeline. */
function originals(context: ElementContext): RecentMap<number, number> {
  return context.shared('srtp-aliases', () => new RecentMap<number, number>(MAX_ALIASES));
}

/** Gives each SSRC that one element sends an alias. */
export class AliasGiver {
  private readonly aliases = new RecentMap<number, number>(MAX_ALIASES);
  private readonly originals: RecentMap<number, number>;
  private latest = { original: -1, alias: 0 };

  constructor(
    private readonly context: ElementContext,
    private readonly sender: SrtpSender,
  ) {
    this.originals = originals(context);
    context.onClose(() => {
      for (const original of this.aliases.keys()) {
        const alias = this.aliases.get(original) as number;
        sender.retire(alias, original);
        this.originals.delete(alias);
      }
    });
  }

  /** What has not been parsed passes as it is. An RTP packet's new bytes last only until the next call with this `place` in a group. */
  rename(item: Datagram, place: number): Datagram {
    if (isRtcpDatagram(item)) return editRtcp(item, (packet) => this.renameRtcp(packet)) ?? item;
    if (!isRtpPacket(item) || item.data.length > MAX_PACKET_BYTES) return item;
    const ssrc = this.aliasOf(item.ssrc);
    const data = new Uint8Array(renamed, place * PLACE_BYTES, item.data.length + LABEL_BYTES);
    data.set(item.data);
    writeUint32(data, 8, ssrc);
    writeLabel(data, 'alias', item.data);
    return withSsrc(item, data, ssrc);
  }

  private aliasOf(original: number): number {
    if (this.latest.original === original) return this.latest.alias;
    const alias = this.aliases.get(original) ?? this.sender.newAlias(() => freshSsrc(this.context));
    this.aliases.set(original, alias);
    this.originals.set(alias, original);
    this.latest = { original, alias };
    return alias;
  }

  private renameRtcp(packet: RtcpPacket): RtcpPacket {
    const rename = (ssrc: number): number => this.aliasOf(ssrc);
    if (packet.type === 'bye') return { ...packet, ssrcs: packet.ssrcs.map(rename) };
    if (packet.type !== 'sdes') return 'ssrc' in packet ? { ...packet, ssrc: rename(packet.ssrc) } : packet;
    return { ...packet, chunks: packet.chunks.map((chunk) => ({ ...chunk, ssrc: rename(chunk.ssrc) })) };
  }
}

/** Puts the encoder's SSRCs back into what has just been opened. */
export class AliasRemover {
  private readonly originals: RecentMap<number, number>;
  private latestSsrc: number | undefined = undefined;

  constructor(context: ElementContext) {
    this.originals = originals(context);
  }

  /** It changes `data`, which nobody else has yet. */
  restore(data: Uint8Array): Uint8Array {
    if (isRtcp(data)) return this.restoreRtcp(data);
    if (labelKind(data) !== 'alias') return data;
    const ssrc = readUint32(data, 8);
    if (ssrc !== this.latestSsrc) this.originals.set(ssrc, labelSsrc(data));
    this.latestSsrc = ssrc;
    restoreHeader(data, data);
    return view(data, 0, data.length - LABEL_BYTES);
  }

  /** Every SSRC in RTCP fills a word, and an alias is random, so the words can be looked at without parsing. */
  private restoreRtcp(data: Uint8Array): Uint8Array {
    for (let at = 4; at + 4 <= data.length; at += 4) {
      const original = this.originals.get(readUint32(data, at));
      if (original !== undefined) writeUint32(data, at, original);
    }
    return data;
  }
}
