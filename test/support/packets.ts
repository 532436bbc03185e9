import { asRtp, makeDatagram } from '../../src/media/packets.js';
import { encodeRtp, parseRtp } from '../../src/wire/rtp.js';

export function fromHex(hex) {
  return new Uint8Array(Buffer.from(hex.replace(/\s/g, ''), 'hex'));
}

export function toHex(data) {
  return Buffer.from(data).toString('hex');
}

/** The bytes of an RTP packet. `bytes` is its whole size, with the 12-byte header. */
export function rtpBytes({ bytes = 1200, ...fields }: any = {}) {
  const defaults = { ssrc: 1, sequence: 0, timestamp: 0, payloadType: 96, marker: false };
  return encodeRtp({ ...defaults, payload: new Uint8Array(Math.max(0, bytes - 12)), ...fields });
}

/** A packet as `rtp-parser` gives it. Unless given, its timestamp follows `timeMs` at the stream's clock rate. */
export function rtpPacket(stream, { timeMs = 0, ecn = 0, timestamp, ...fields }: any = {}) {
  timestamp ??= Math.round((timeMs * (stream.clockRate ?? 90_000)) / 1000);
  const data = rtpBytes({ ssrc: stream.ssrc, timestamp, ...fields });
  return asRtp(makeDatagram(data, timeMs, ecn, stream.source, stream.destination), parseRtp(data), stream);
}
