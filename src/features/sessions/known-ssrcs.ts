import { RecentMap } from '../../media/streams/recent-map.js';
import { readUint32 } from '../../wire/bytes.js';

const MAX_SSRCS = 1024;

/** The SSRCs of the RTP packets that were lately seen, parsed or not. */
export class KnownSsrcs {
  private readonly ssrcs = new RecentMap<number, true>(MAX_SSRCS);
  private last: number | undefined = undefined;

  add(rtp: Uint8Array): void {
    const ssrc = rtp.length >= 12 ? readUint32(rtp, 8) : this.last;
    if (ssrc !== undefined && ssrc !== this.last) this.ssrcs.set((this.last = ssrc), true);
  }

  has(ssrc: number): boolean {
    return this.ssrcs.get(ssrc) === true;
  }
}
