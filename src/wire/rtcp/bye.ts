import { readUint32, writeUint32 } from '../bytes.js';
import { type Codec, PacketType } from './codec.js';
import { readText, textBytes, writeText } from './text.js';
import type { Bye } from './types.js';

/** RFC 3550 section 6.6. */
export const byeCodec: Codec<Bye> = {
  packetType: PacketType.bye,
  count: (packet) => packet.ssrcs.length,
  read(body, count) {
    if (4 * count > body.length) return undefined;
    const ssrcs = Array.from({ length: count }, (_, i) => readUint32(body, 4 * i));
    if (4 * count === body.length) return { type: 'bye', ssrcs };
    const reason = readText(body, 4 * count);
    return reason === undefined ? undefined : { type: 'bye', ssrcs, reason };
  },
  bodyBytes: ({ ssrcs, reason }) => 4 * ssrcs.length + (reason === undefined ? 0 : textBytes(reason)),
  write(body, { ssrcs, reason }) {
    ssrcs.forEach((ssrc, i) => writeUint32(body, 4 * i, ssrc));
    if (reason !== undefined) writeText(body, 4 * ssrcs.length, reason);
  },
};
