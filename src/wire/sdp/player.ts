import type { Address } from '../address.js';
import {
  connectionOf,
  type Document,
  hasFeedbackProfile,
  isRtp,
  parseDocument,
  type Section,
  writeDocument,
} from './document.js';
import { isRelayed } from './features.js';

/** Only what describes the media is copied, so nothing of the other leg's keys or transport gets through. */
export function sameMediaAt(section: Section, address: Address | undefined): Section {
  const { type, protocol, payloads, rtp, fmtp, ext, mid, ptime, maxptime, framerate } = section;
  return {
    ...{ type, protocol, payloads, rtp, fmtp, ext, mid, ptime, maxptime, framerate },
    port: address?.port ?? 0,
    connection: address && connectionOf(address),
    bandwidth: section.bandwidth?.filter((line) => line.type === 'AS' || line.type === 'TIAS'),
    rtcpFb: hasFeedbackProfile(section) ? section.rtcpFb?.filter(isRelayed) : undefined,
    invalid: section.invalid?.filter(({ value }) => /^(framesize|cliprect):/.test(String(value))),
  };
}

export function newDocument(media: Section[], name: string | undefined): Document {
  const connection = media.find((section) => section.connection)?.connection;
  if (!connection) throw new Error("No address was given for any of the SDP's RTP sections");
  const { version: ipVer, ip: address } = connection;
  const origin = { username: '-', sessionId: 0, sessionVersion: 0, netType: 'IN', ipVer, address };
  return { origin, name: name || '-', connection, timing: { start: 0, stop: 0 }, media };
}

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
