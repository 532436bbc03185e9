import { getBorderCharacters, table } from 'table';
import { printable } from './text.js';

export interface TableLayout {
  /** The indexes of the columns that hold numbers. */
  readonly right?: readonly number[];
  /** Wraps the last column so that lines are no longer than this. */
  readonly width?: number;
  readonly indent?: number;
}

/** Lines up rows in columns, without borders. Every cell is made printable. */
export function renderTable(
  rows: readonly (readonly string[])[],
  { right = [], width, indent = 0 }: TableLayout = {},
): string {
  if (rows.length === 0) return '';
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, column) =>
    cells.reduce((most, row) => Math.max(most, row[column].length), 1),
  );
  const room = Math.max(
    24,
    (width ?? Infinity) - widths.slice(0, -1).reduce((sum, each) => sum + each + 2, indent),
  );
  const columns = widths.map((needed, column) => ({
    alignment: right.includes(column) ? ('right' as const) : ('left' as const),
    paddingLeft: column === 0 ? indent : 0,
    paddingRight: 2,
    ...(column === widths.length - 1 && needed > room && { width: room, wrapWord: true }),
  }));
  const text = table(cells, {
    border: getBorderCharacters('void'),
    drawHorizontalLine: () => false,
    columns,
  });
  return text.replace(/ +$/gm, '').trimEnd();
}
