import type { StreamStatus } from '../media/stream.js';
import { mostNotable, STREAM_COLUMNS } from './stream-columns.js';
import { renderTable } from './table.js';

/** A table of at most `room` streams, without the columns that none of them fills. */
export function renderStreamTable(rows: readonly StreamStatus[], room: number): string {
  if (rows.length === 0) return 'No streams yet.';
  const shown = mostNotable(rows, room);
  const columns = Object.entries(STREAM_COLUMNS).filter(([, cell]) => shown.some((row) => cell(row) !== '-'));
  const cells = [
    columns.map(([title]) => title.toUpperCase()),
    ...shown.map((row) => columns.map(([, cell]) => cell(row))),
  ];
  const right = columns.flatMap(([title], index) =>
    title === 'stream' || title === 'breaker' ? [] : [index],
  );
  const more = rows.length > shown.length ? `\n… and ${rows.length - shown.length} more` : '';
  return renderTable(cells, { right }) + more;
}
