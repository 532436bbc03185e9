import type { StreamStatus } from '../media/stream.js';
import { mostNotable, STREAM_COLUMNS } from './stream-columns.js';
import { fitTable } from './table.js';

const EXPENDABLE = ['group', 'target', 'queue', 'round trip', 'loss', 'rate'];

/** A table of at most `room` streams, without the columns that none of them fills or that do not fit. */
export function renderStreamTable(rows: readonly StreamStatus[], room: number, width = Infinity): string {
  if (rows.length === 0) return 'No streams yet.';
  const shown = mostNotable(rows, room);
  const columns = Object.entries(STREAM_COLUMNS)
    .map(([title, cell]) => ({ title, isNumber: title !== 'breaker', cells: shown.map(cell) }))
    .filter(({ title, cells }) => title === 'stream' || cells.some((cell) => cell !== '-'));
  const more = rows.length > shown.length ? `\n… and ${rows.length - shown.length} more` : '';
  return fitTable(columns, EXPENDABLE, width) + more;
}
