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
/** An alias is forgotten after one to two such spans without use, so that ended streams do not use a key up. */
const IDLE_MS = 600_000;
const PLACE_BYTES = wordAligned(MAX_PACKET_BYTES + LABEL_BYTES);
const renamed = new ArrayBuffer(GROUP_PACKETS * PLACE_BYTES);

/** The original SSRC for each alias, of both directions. One table serves the whole pipeline. */
function originals(context: ElementContext): RecentMap<number, number> {
  return context.shared('srtp-aliases', () => new RecentMap<number, number>(MAX_ALIASES));
}

/** Leaves out whatever is from an SSRC that gets no new name. */
function withSenders(
  packet: RtcpPacket,
  rename: (ssrc: number) => number | undefined,
): RtcpPacket | undefined {
  const withSender = <Part extends { readonly ssrc: number }>(part: Part): Part | undefined => {
    const ssrc = rename(part.ssrc);
    return ssrc === undefined ? undefined : { ...part, ssrc };
  };
  if (packet.type === 'bye') {
    const ssrcs = packet.ssrcs.flatMap((ssrc) => rename(ssrc) ?? []);
    return ssrcs.length > 0 ? { ...packet, ssrcs } : undefined;
  }
  if (packet.type !== 'sdes') return 'ssrc' in packet ? withSender(packet) : packet;
  const chunks = packet.chunks.flatMap((chunk) => withSender(chunk) ?? []);
  return chunks.length > 0 ? { ...packet, chunks } : undefined;
}

interface Alias {
  readonly original: number;
  readonly ssrc: number;
  /** It has not been used since the last look. */
  isIdle: boolean;
}

/** Gives each SSRC that one element sends an alias. */
export class AliasGiver {
  private readonly aliases = new RecentMap<number, Alias>(MAX_ALIASES, (alias) => this.retire(alias));
  private readonly originals: RecentMap<number, number>;
  private latest: Alias | undefined = undefined;

  constructor(
    private readonly context: ElementContext,
    private readonly sender: SrtpSender,
  ) {
    this.originals = originals(context);
    context.clock.every(IDLE_MS, () => this.retireIdle());
    context.onClose(() => {
      for (const alias of this.aliases.values()) this.retire(alias);
    });
  }

  /**
   * Gives nothing if the key has no alias to spare. What has not been parsed passes as it is. An RTP packet's
   * new bytes last only until the next call with this `place` in a group.
   */
  rename(item: Datagram, place: number): Datagram | undefined {
    if (isRtcpDatagram(item))
      return editRtcp(item, (packet) => withSenders(packet, (ssrc) => this.aliasOf(ssrc)));
    if (!isRtpPacket(item) || item.data.length > MAX_PACKET_BYTES) return item;
    const ssrc = this.aliasOf(item.ssrc);
    if (ssrc === undefined) return undefined;
    const data = new Uint8Array(renamed, place * PLACE_BYTES, item.data.length + LABEL_BYTES);
    data.set(item.data);
    writeUint32(data, 8, ssrc);
    writeLabel(data, 'alias', item.data);
    return withSsrc(item, data, ssrc);
  }

  private aliasOf(original: number): number | undefined {
    if (this.latest?.original === original) return this.latest.ssrc;
    const alias = this.aliases.get(original) ?? this.newAlias(original);
    if (!alias) return undefined;
    alias.isIdle = false;
    this.aliases.set(original, alias);
    this.originals.set(alias.ssrc, original);
    this.latest = alias;
    return alias.ssrc;
  }

  private newAlias(original: number): Alias | undefined {
    const ssrc = this.sender.newAlias(() => freshSsrc(this.context));
    return ssrc === undefined ? undefined : { original, ssrc, isIdle: false };
  }

  private retireIdle(): void {
    this.latest = undefined;
    for (const alias of [...this.aliases.values()]) {
      if (alias.isIdle) this.retire(alias);
      alias.isIdle = true;
    }
  }

  private retire({ original, ssrc }: Alias): void {
    this.aliases.delete(original);
    this.originals.delete(ssrc);
    this.sender.retire(ssrc, original);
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
