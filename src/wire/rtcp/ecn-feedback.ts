import { readUint16, readUint32, writeUint16, writeUint32 } from '../bytes.js';
import { type Codec, PacketType } from './codec.js';
import { FCI_OFFSET, readSsrcs, writeSsrcs } from './feedback.js';
import type { EcnCounts, EcnFeedback } from './types.js';

export const ECN_COUNTS_BYTES = 16;
const COUNTS_OFFSET = FCI_OFFSET + 4;

export function readEcnCounts(body: Uint8Array, offset: number): EcnCounts {
  return {
    ect0: readUint32(body, offset),
    ect1: readUint32(body, offset + 4),
    ce: readUint16(body, offset + 8),
    notEct: readUint16(body, offset + 10),
    lost: readUint16(body, offset + 12),
    duplicates: readUint16(body, offset + 14),
  };
}

export function writeEcnCounts(body: Uint8Array, offset: number, counts: EcnCounts): void {
  writeUint32(body, offset, counts.ect0);
  writeUint32(body, offset + 4, counts.ect1);
  writeUint16(body, offset + 8, counts.ce);
  writeUint16(body, offset + 10, counts.notEct);
  writeUint16(body, offset + 12, counts.lost);
  writeUint16(body, offset + 14, counts.duplicates);
}

/** RFC 6679 section 5.1. */
export const ecnFeedbackCodec: Codec<EcnFeedback> = {
  packetType: PacketType.transportFeedback,
  format: 8,
  read(body) {
    if (body.length !== COUNTS_OFFSET + ECN_COUNTS_BYTES) return undefined;
    return {
      type: 'ecn',
      ...readSsrcs(body),
      highestSequence: readUint32(body, FCI_OFFSET),
      counts: readEcnCounts(body, COUNTS_OFFSET),
    };
  },
  bodyBytes: () => COUNTS_OFFSET + ECN_COUNTS_BYTES,
  write(body, packet) {
    writeSsrcs(body, packet);
    writeUint32(body, FCI_OFFSET, packet.highestSequence);
    writeEcnCounts(body, COUNTS_OFFSET, packet.counts);
  },
};
