// Where CCFB's report blocks lie, which depends on how `num_reports` is read (RFC 8888 erratum 8166).
import { readUint16, wordAligned } from '../bytes.js';
import type { RtcpParseOptions } from './codec.js';
import type { CcfbDialect } from './types.js';

export const BLOCK_HEADER_BYTES = 8;
/** Section 3.1: a quarter of the sequence number space. */
export const MAX_BLOCK_METRICS = 16_384;

interface Layout {
  readonly dialect: CcfbDialect;
  /** The number of metrics in each block. */
  readonly counts: readonly number[];
  readonly paddingIsZero: boolean;
}

export function blockBytes(metricCount: number): number {
  return BLOCK_HEADER_BYTES + wordAligned(2 * metricCount);
}

/** Gives nothing unless the last block ends at the report timestamp. */
function walk(body: Uint8Array, dialect: CcfbDialect, zeroIsEmpty: boolean): Layout | undefined {
  const end = body.length - 4;
  const counts: number[] = [];
  let paddingIsZero = true;
  let offset = 4;
  while (offset + BLOCK_HEADER_BYTES <= end) {
    const field = readUint16(body, offset + 6);
    const count = dialect === 'count' || (field === 0 && zeroIsEmpty) ? field : field + 1;
    if (count > MAX_BLOCK_METRICS) return undefined;
    counts.push(count);
    offset += blockBytes(count);
    if (count % 2 === 1 && readUint16(body, offset - 2) !== 0) paddingIsZero = false;
  }
  return offset === end ? { dialect, counts, paddingIsZero } : undefined;
}

/** Where the field is one less than the count, 0 is one metric; but pion also writes it for none. */
function layoutAs(body: Uint8Array, dialect: CcfbDialect): Layout | undefined {
  return walk(body, dialect, false) ?? walk(body, dialect, true);
}

/** An even field gives the two dialects different lengths. An odd one differs only in the padding slot. */
export function findLayout(body: Uint8Array, options: RtcpParseOptions): Layout | undefined {
  if (options.ccfbDialect) return layoutAs(body, options.ccfbDialect);
  const likely = options.likelyCcfbDialect ?? 'count';
  const first = layoutAs(body, likely);
  if (first?.paddingIsZero) return first;
  const other = layoutAs(body, likely === 'count' ? 'count-minus-one' : 'count');
  return other?.paddingIsZero ? other : (first ?? other);
}
