import { makeRtcp } from '../../src/media/packets.js';
import { parseRtcp } from '../../src/wire/rtcp/compound.js';
import { parseAddress } from '../../src/wire/address.js';
import { rtpPacket } from '../support/packets.js';

/** The step of an arrival time offset, and a little for that of the report timestamp. */
export const STEP_MS = 1000 / 1024 + 0.02;

export const at = (text) => parseAddress(text)!;

export function range(from, to) {
  return Array.from({ length: to - from }, (_, i) => from + i);
}

export function totalBytes(datagrams) {
  return datagrams.reduce((sum, { data }) => sum + data.length, 0);
}

/** The packets of one type, read back from the datagrams' bytes. */
export function packetsOf(datagrams, type): any[] {
  return datagrams.flatMap(({ data }) => parseRtcp(data)!).filter((packet) => packet.type === type);
}

/** Pushes packets with these sequence numbers into `pad`, `gapMs` apart, and gives them. */
export async function play(t, stream, sequences, { gapMs = 20, pad = 'in', ...fields }: any = {}) {
  const packets: any[] = [];
  for (const sequence of sequences) {
    packets.push(
      rtpPacket(stream, { sequence: sequence & 0xffff, timeMs: t.clock.now(), bytes: 200, ...fields }),
    );
    t.push(pad, packets.at(-1));
    if (gapMs > 0) await t.advance(gapMs);
  }
  return packets;
}

export function pushRtcp(t, pad, packets, from?, to?) {
  const datagram = makeRtcp(packets, t.clock.now(), to && at(to), from && at(from));
  t.push(pad, datagram);
  return datagram;
}

/** Every claim in some CCFB datagrams, in order, decoded by the bit layout of RFC 8888 figure 1. */
export function claims(datagrams) {
  return datagrams.flatMap((datagram) =>
    packetsOf([datagram], 'ccfb').flatMap(({ blocks }) =>
      blocks.flatMap(({ ssrc, beginSequence, metrics }) =>
        [...metrics].map((metric, i) => ({
          ssrc,
          sequence: (beginSequence + i) & 0xffff,
          metric,
          received: metric >> 15 === 1,
          ecn: (metric >> 13) & 3,
          arrivalMs: datagram.timeMs - ((metric & 0x1fff) * 1000) / 1024,
        })),
      ),
    ),
  );
}
