import { readUint32, writeUint32 } from '../bytes.js';
import { type Codec, PacketType } from './codec.js';
import { FCI_OFFSET, holdsEntries } from './feedback.js';
import type { Fir } from './types.js';

const ENTRY_BYTES = 8;

/** RFC 5104 section 4.3.1. The entries name the media sources, so the header's field for one is 0. */
export const firCodec: Codec<Fir> = {
  packetType: PacketType.payloadFeedback,
  format: 4,
  read(body) {
    if (!holdsEntries(body, ENTRY_BYTES)) return undefined;
    const requests = [];
    for (let offset = FCI_OFFSET; offset < body.length; offset += ENTRY_BYTES) {
      requests.push({ ssrc: readUint32(body, offset), sequence: body[offset + 4] });
    }
    return { type: 'fir', ssrc: readUint32(body, 0), requests };
  },
  bodyBytes: (packet) => FCI_OFFSET + ENTRY_BYTES * packet.requests.length,
  write(body, packet) {
    writeUint32(body, 0, packet.ssrc);
    packet.requests.forEach(({ ssrc, sequence }, i) => {
      writeUint32(body, FCI_OFFSET + i * ENTRY_BYTES, ssrc);
      body[FCI_OFFSET + i * ENTRY_BYTES + 4] = sequence;
    });
  },
};
