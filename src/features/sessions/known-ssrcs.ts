import { RecentMap } from '../../media/streams/recent-map.js';
import { ssrcKey } from '../../media/streams/ssrc-key.js';
import { readUint32 } from '../../wire/bytes.js';

/** As many streams as a parser takes by default. */
const MAX_SSRCS = 20_000;

/** The SSRCs of the RTP packets that were lately seen, parsed or not. */
export class KnownSsrcs {
  private readonly ssrcs = new RecentMap<number, true>(MAX_SSRCS);
  private last: number | undefined = undefined;

  add(rtp: Uint8Array): void {
    const ssrc = rtp.length >= 12 ? readUint32(rtp, 8) : this.last;
    if (ssrc !== undefined && ssrc !== this.last) this.ssrcs.set(ssrcKey((this.last = ssrc)), true);
  }

  has(ssrc: number): boolean {
    return this.ssrcs.get(ssrcKey(ssrc)) === true;
  }
}
