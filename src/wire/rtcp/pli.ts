import { type Codec, PacketType } from './codec.js';
import { FCI_OFFSET, readSsrcs, writeSsrcs } from './feedback.js';
import type { Pli } from './types.js';

/** RFC 4585 section 6.3.1. */
export const pliCodec: Codec<Pli> = {
  packetType: PacketType.payloadFeedback,
  format: 1,
  read: (body) => (body.length === FCI_OFFSET ? { type: 'pli', ...readSsrcs(body) } : undefined),
  bodyBytes: () => FCI_OFFSET,
  write: writeSsrcs,
};
