import { parseRtcp } from '../../wire/rtcp/compound.js';
import type { RtcpPacket } from '../../wire/rtcp/types.js';

const MAX_PEERS = 20_000;

/** Reads RTCP, and remembers each peer's CCFB dialect for the packets whose layout fits both. */
export class PeerDialects {
  /** Peers that write the count need no entry. Two generations bound the rest, and keep those in use. */
  private recent = new Set<string>();
  private older = new Set<string>();

  parse(data: Uint8Array, peer: string): RtcpPacket[] | undefined {
    const known = this.recent.has(peer) || this.older.has(peer);
    const packets = parseRtcp(data, { likelyCcfbDialect: known ? 'count-minus-one' : 'count' });
    for (const packet of packets ?? []) {
      if (packet.type !== 'ccfb') continue;
      if (packet.dialect === 'count-minus-one') this.remember(peer);
      else if (known) this.forget(peer);
    }
    return packets;
  }

  private remember(peer: string): void {
    if (this.recent.add(peer).size >= MAX_PEERS) [this.older, this.recent] = [this.recent, new Set()];
  }

  private forget(peer: string): void {
    this.recent.delete(peer);
    this.older.delete(peer);
  }
}
