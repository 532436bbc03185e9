import type { StreamStatus } from '../media/stream.js';
import { formatMs, formatPercent, formatRate } from './text.js';

/** What the terminal shows of a stream. A dash stands for a figure that is not known. */
export const STREAM_COLUMNS: Readonly<Record<string, (row: StreamStatus) => string>> = {
  stream: (row) => row.stream,
  rate: (row) => formatRate(row.sentBitsPerSecond ?? row.bitsPerSecond),
  target: (row) => formatRate(row.targetBitsPerSecond),
  loss: (row) => formatPercent(row.lossFraction),
  'round trip': (row) => formatMs(row.rttMs),
  queue: (row) => formatMs(row.queueDelayMs),
  group: (row) => String(row.group ?? '-'),
  breaker: (row) => (row.breaker === 'tripped' ? `tripped (${row.breakerRule})` : (row.breaker ?? '-')),
};

const TROUBLE = ['tripped', 'reduced', 'warning'];

/** The streams to show when there is room for only so many: those in trouble first. */
export function mostNotable(rows: readonly StreamStatus[], room: number): StreamStatus[] {
  if (rows.length <= room) return [...rows];
  const rank = ({ breaker = '' }: { breaker?: string }): number =>
    TROUBLE.includes(breaker) ? TROUBLE.indexOf(breaker) : TROUBLE.length;
  return rows.toSorted((a, b) => rank(a) - rank(b)).slice(0, room);
}
