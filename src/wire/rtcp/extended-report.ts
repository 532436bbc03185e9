import { readUint16, readUint32, view, writeUint16, writeUint32 } from '../bytes.js';
import { type Codec, PacketType } from './codec.js';
import { ECN_COUNTS_BYTES, readEcnCounts, writeEcnCounts } from './ecn-feedback.js';
import type { ExtendedReport, XrEcnSummary, XrRawBlock } from './types.js';

type Block = XrEcnSummary | XrRawBlock;

const ECN_SUMMARY = 13;
const SUMMARY_BYTES = 4 + ECN_COUNTS_BYTES;

function readBlock(data: Uint8Array): Block {
  // RFC 6679 section 5.2: a summary block of any other length must not be used.
  if (data[0] !== ECN_SUMMARY || (data.length - 4) % SUMMARY_BYTES !== 0) {
    return { type: 'raw', blockType: data[0], data };
  }
  const summaries = [];
  for (let offset = 4; offset < data.length; offset += SUMMARY_BYTES) {
    summaries.push({ mediaSsrc: readUint32(data, offset), counts: readEcnCounts(data, offset + 4) });
  }
  return { type: 'ecn-summary', summaries };
}

function blockBytes(block: Block): number {
  return block.type === 'raw' ? block.data.length : 4 + SUMMARY_BYTES * block.summaries.length;
}

function writeBlock(data: Uint8Array, block: Block): void {
  if (block.type === 'raw') return data.set(block.data);
  data[0] = ECN_SUMMARY;
  writeUint16(data, 2, blockBytes(block) / 4 - 1);
  block.summaries.forEach(({ mediaSsrc, counts }, i) => {
    writeUint32(data, 4 + i * SUMMARY_BYTES, mediaSsrc);
    writeEcnCounts(data, 8 + i * SUMMARY_BYTES, counts);
  });
}

/** RFC 3611 sections 2 and 3. */
export const extendedReportCodec: Codec<ExtendedReport> = {
  packetType: PacketType.xr,
  read(body) {
    if (body.length < 4) return undefined;
    const blocks: Block[] = [];
    for (let offset = 4; offset < body.length;) {
      const end = offset + 4 + 4 * readUint16(body, offset + 2);
      if (end > body.length) return undefined;
      blocks.push(readBlock(view(body, offset, end)));
      offset = end;
    }
    return { type: 'xr', ssrc: readUint32(body, 0), blocks };
  },
  bodyBytes: (packet) => packet.blocks.reduce((sum, block) => sum + blockBytes(block), 4),
  write(body, packet) {
    writeUint32(body, 0, packet.ssrc);
    let offset = 4;
    for (const block of packet.blocks) {
      writeBlock(view(body, offset), block);
      offset += blockBytes(block);
    }
  },
};
