import { asRtp, makeDatagram } from '../../src/media/packets.js';
import { encodeRtp, parseRtp } from '../../src/wire/rtp.js';

/** An unparsed RTP datagram of `bytes` in all. */
export function rawRtp({ ssrc = 1, sequence = 0, timestamp = sequence, bytes = 1000 }: any = {}) {
  const payload = new Uint8Array(bytes - 12);
  return makeDatagram(encodeRtp({ ssrc, sequence, timestamp, payloadType: 96, marker: false, payload }), 0);
}

export function parsedRtp(stream, fields = {}) {
  const datagram = rawRtp({ ...fields, ssrc: stream.ssrc });
  return asRtp(datagram, parseRtp(datagram.data)!, stream);
}

/** Pushes `make(i)` into `in` once every `intervalMs`. */
export async function feed(t, count, intervalMs, make: (index: number) => unknown) {
  const startMs = t.clock.now();
  for (let i = 0; i < count; i++) {
    t.clock.at(startMs + i * intervalMs, () => [make(i)].flat().forEach((item) => t.push('in', item)));
  }
  await t.advance(count * intervalMs);
}

/** The header, size and time of every packet that leaves `out` from now on. */
export function departures(t, pad = 'element.out') {
  const seen: any[] = [];
  t.pipeline.tap(pad).items.subscribe((packet) => {
    seen.push({ ...parseRtp(packet.data), bytes: packet.data.length, leftMs: t.clock.now(), packet });
  });
  return seen;
}

export const bitsOf = (packets) => packets.reduce((sum, { bytes }) => sum + 8 * bytes, 0);
