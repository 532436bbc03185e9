// What SR and RR share: report blocks, then a profile's extension (RFC 3550 section 6.4.1).
import { readUint32, view, writeUint32 } from '../bytes.js';
import type { ReceiverReport, ReportBlock } from './types.js';

type Reports = Pick<ReceiverReport, 'reports' | 'extension'>;

export const BLOCK_BYTES = 24;

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}

function readBlock(body: Uint8Array, offset: number): ReportBlock {
  return {
    ssrc: readUint32(body, offset),
    fractionLost: body[offset + 4],
    cumulativeLost: (readUint32(body, offset + 4) << 8) >> 8,
    highestSequence: readUint32(body, offset + 8),
    jitter: readUint32(body, offset + 12),
    lastSr: readUint32(body, offset + 16),
    delaySinceLastSr: readUint32(body, offset + 20),
  };
}

function writeBlock(body: Uint8Array, offset: number, block: ReportBlock): void {
  writeUint32(body, offset, block.ssrc);
  // Appendix A.3: the signed 24-bit count is clamped, not wrapped.
  writeUint32(body, offset + 4, clamp(block.cumulativeLost, -0x80_0000, 0x7f_ffff));
  body[offset + 4] = clamp(block.fractionLost, 0, 0xff);
  writeUint32(body, offset + 8, block.highestSequence);
  writeUint32(body, offset + 12, clamp(block.jitter, 0, 0xffff_ffff));
  writeUint32(body, offset + 16, block.lastSr);
  writeUint32(body, offset + 20, clamp(block.delaySinceLastSr, 0, 0xffff_ffff));
}

export function readReports(body: Uint8Array, start: number, count: number): Reports | undefined {
  const end = start + count * BLOCK_BYTES;
  if (end > body.length) return undefined;
  const reports: ReportBlock[] = [];
  for (let offset = start; offset < end; offset += BLOCK_BYTES) reports.push(readBlock(body, offset));
  return end < body.length ? { reports, extension: view(body, end) } : { reports };
}

export function reportsBytes({ reports, extension }: Reports): number {
  return reports.length * BLOCK_BYTES + (extension?.length ?? 0);
}

export function writeReports(body: Uint8Array, start: number, { reports, extension }: Reports): void {
  reports.forEach((block, i) => writeBlock(body, start + i * BLOCK_BYTES, block));
  if (extension) body.set(extension, start + reports.length * BLOCK_BYTES);
}
