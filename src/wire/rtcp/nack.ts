import { readUint16, writeUint16 } from '../bytes.js';
import { sequenceDelta } from '../serial.js';
import { type Codec, PacketType } from './codec.js';
import { FCI_OFFSET, holdsEntries, readSsrcs, writeSsrcs } from './feedback.js';
import type { Nack } from './types.js';

const ENTRY_BYTES = 4;
const MASK_BITS = 16;

/** Each entry is a lost packet (PID) and a mask of those lost among the next 16 (BLP). */
function toEntries(sequences: readonly number[]): { pid: number; blp: number }[] {
  const entries: { pid: number; blp: number }[] = [];
  for (const sequence of sequences) {
    const last = entries.at(-1);
    const step = last ? sequenceDelta(sequence, last.pid) : 0;
    if (last && step >= 1 && step <= MASK_BITS) last.blp |= 1 << (step - 1);
    else entries.push({ pid: sequence, blp: 0 });
  }
  return entries;
}

/** RFC 4585 section 6.2.1. */
export const nackCodec: Codec<Nack> = {
  packetType: PacketType.transportFeedback,
  format: 1,
  read(body) {
    if (!holdsEntries(body, ENTRY_BYTES)) return undefined;
    const sequences: number[] = [];
    for (let offset = FCI_OFFSET; offset < body.length; offset += ENTRY_BYTES) {
      const pid = readUint16(body, offset);
      const lost = (readUint16(body, offset + 2) << 1) | 1;
      for (let step = 0; step <= MASK_BITS; step++) {
        if (lost & (1 << step)) sequences.push((pid + step) & 0xffff);
      }
    }
    return { type: 'nack', ...readSsrcs(body), sequences };
  },
  bodyBytes: (packet) => FCI_OFFSET + ENTRY_BYTES * toEntries(packet.sequences).length,
  write(body, packet) {
    writeSsrcs(body, packet);
    toEntries(packet.sequences).forEach(({ pid, blp }, i) => {
      writeUint16(body, FCI_OFFSET + i * ENTRY_BYTES, pid);
      writeUint16(body, FCI_OFFSET + i * ENTRY_BYTES + 2, blp);
    });
  },
};
