// RTCP congestion control feedback (RFC 8888 section 3.1).
import { readUint16, readUint32, writeUint16, writeUint32 } from '../bytes.js';
import { Ecn } from '../ecn.js';
import { BLOCK_HEADER_BYTES, blockBytes, findLayout, MAX_BLOCK_METRICS } from './ccfb-layout.js';
import { type Codec, PacketType } from './codec.js';
import type { Ccfb, CcfbBlock } from './types.js';

const RECEIVED = 0x8000;
const OFFSET_UNITS_PER_MS = 1024 / 1000;
const LARGEST_OFFSET = 0x1ffd;
const OVER_RANGE = 0x1ffe;
const UNAVAILABLE = 0x1fff;

/** The metric of a packet that arrived `offsetMs` before the report timestamp. That of a lost one is 0. */
export function packMetric(ecn: Ecn, offsetMs: number | undefined): number {
  const flags = RECEIVED | (ecn << 13);
  if (offsetMs === undefined || !(offsetMs >= 0)) return flags | UNAVAILABLE;
  const units = offsetMs * OFFSET_UNITS_PER_MS;
  return flags | (units > LARGEST_OFFSET ? OVER_RANGE : Math.floor(units));
}

export function isReceived(metric: number): boolean {
  return metric >= RECEIVED;
}

export function metricEcn(metric: number): Ecn {
  return isReceived(metric) ? (((metric >> 13) & 3) as Ecn) : Ecn.notEct;
}

/** How long before the report timestamp the packet arrived. Unset if lost, over range or unavailable. */
export function metricOffsetMs(metric: number): number | undefined {
  const units = metric & 0x1fff;
  return isReceived(metric) && units <= LARGEST_OFFSET ? (units * 1000) / 1024 : undefined;
}

function readBlock(body: Uint8Array, offset: number, count: number): CcfbBlock {
  const metrics = new Uint16Array(count);
  for (let i = 0; i < count; i++) metrics[i] = readUint16(body, offset + BLOCK_HEADER_BYTES + 2 * i);
  return { ssrc: readUint32(body, offset), beginSequence: readUint16(body, offset + 4), metrics };
}

/** One less than the count cannot say "none", so that dialect leaves an empty block out. */
function writtenBlocks({ blocks, dialect }: Ccfb): readonly CcfbBlock[] {
  return dialect === 'count' ? blocks : blocks.filter((block) => block.metrics.length > 0);
}

export const ccfbCodec: Codec<Ccfb> = {
  packetType: PacketType.transportFeedback,
  format: 11,
  read(body, _format, options) {
    const layout = findLayout(body, options);
    if (!layout) return undefined;
    const blocks: CcfbBlock[] = [];
    let offset = 4;
    for (const count of layout.counts) {
      blocks.push(readBlock(body, offset, count));
      offset += blockBytes(count);
    }
    const reportTimestamp = readUint32(body, offset);
    return { type: 'ccfb', ssrc: readUint32(body, 0), blocks, reportTimestamp, dialect: layout.dialect };
  },
  bodyBytes: (packet) =>
    writtenBlocks(packet).reduce((sum, block) => sum + blockBytes(block.metrics.length), 8),
  write(body, packet) {
    writeUint32(body, 0, packet.ssrc);
    let offset = 4;
    for (const { ssrc, beginSequence, metrics } of writtenBlocks(packet)) {
      if (metrics.length > MAX_BLOCK_METRICS) {
        throw new RangeError(
          `A CCFB block covers at most ${MAX_BLOCK_METRICS} packets; got ${metrics.length}`,
        );
      }
      writeUint32(body, offset, ssrc);
      writeUint16(body, offset + 4, beginSequence);
      writeUint16(body, offset + 6, packet.dialect === 'count' ? metrics.length : metrics.length - 1);
      for (let i = 0; i < metrics.length; i++)
        writeUint16(body, offset + BLOCK_HEADER_BYTES + 2 * i, metrics[i]);
      offset += blockBytes(metrics.length);
    }
    writeUint32(body, offset, packet.reportTimestamp);
  },
};
