// A new document with another's media, as both an answer and a player's SDP are.
import type { Address } from '../address.js';
import { connectionOf, type Document, hasFeedbackProfile, type Section } from './document.js';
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
