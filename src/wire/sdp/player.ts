import type { Address } from '../address.js';
import { newDocument, sameMediaAt } from './copy.js';
import { isRtp, parseDocument, writeDocument } from './document.js';

/**
 * The SDP that a player needs: the encoder's media, in the clear, at the player's addresses.
 * `addresses` goes by section; a section without one is left out.
 */
export function makePlayerSdp(encoderSdp: string, addresses: readonly (Address | undefined)[]): string {
  const document = parseDocument(encoderSdp);
  const media = document.media.flatMap((section, i) => {
    if (!addresses[i] || !isRtp(section)) return [];
    const copy = sameMediaAt(section, addresses[i]);
    return { ...copy, protocol: copy.rtcpFb?.length ? 'RTP/AVPF' : 'RTP/AVP' };
  });
  return writeDocument({ ...newDocument(media, document.name), ext: document.ext });
}
