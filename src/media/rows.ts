/** A ring this small is never made smaller. */
const KEPT_ROWS = 64;
const NO_CELLS = numbers(0);

/**
 * A plain array that V8 stores as raw numbers. A typed array takes 200 bytes more, and memory outside the heap.
 * One that is pushed to gets room for 17 at once.
 */
export function numbers(count: number, value = 0): number[] {
  return new Array<number>(count).fill(NaN).fill(value);
}

/**
 * A queue of rows of numbers, oldest first, in one ring that is no larger than it needs to be. Once that has
 * its size, rows come and go with no allocation, and the garbage collector has nothing in it to look through.
 */
export class Rows {
  length = 0;
  private cells = NO_CELLS;
  private first = 0;
  /** The number of rows that it has room for, which is a power of two, less one. */
  private mask = -1;

  constructor(private readonly columns = 1) {}

  /** The row must exist. */
  get(row: number, column = 0): number {
    return this.cells[this.cellOf(row, column)];
  }

  set(row: number, column: number, value: number): void {
    this.cells[this.cellOf(row, column)] = value;
  }

  increase(row: number, column: number, by: number): void {
    this.cells[this.cellOf(row, column)] += by;
  }

  /** Adds a row with this in its first column, and gives its index. The other columns are for the caller to set. */
  push(value: number): number {
    if (this.length > this.mask) this.resize(Math.max(2, 2 * this.length));
    this.set(this.length, 0, value);
    return this.length++;
  }

  /** The same, ahead of a row that exists. */
  insert(row: number, value: number): void {
    for (let at = this.push(value); at > row; at--) this.copy(at - 1, at);
    this.set(row, 0, value);
  }

  /** Adds a whole row, at any place up to `length`. */
  insertRow(row: number, values: readonly number[]): void {
    this.insert(row, values[0]);
    for (let column = 1; column < this.columns; column++) this.set(row, column, values[column]);
  }

  /** Forgets so many of the oldest. */
  forget(rows: number): void {
    const isOversized = this.mask >= KEPT_ROWS && 8 * this.length <= this.mask;
    this.first = (this.first + rows) & this.mask;
    // A count that was read from a cell is a boxed number to V8, and must not make every length one.
    this.length -= rows | 0;
    if (isOversized) this.resize((this.mask + 1) / 4);
  }

  /** Keeps only the second row, the fourth, and so on. */
  thin(): void {
    this.length >>= 1;
    for (let row = 0; row < this.length; row++) this.copy(2 * row + 1, row);
  }

  /** The last row that has this in its first column, or -1. */
  lastRowOf(value: number): number {
    return this.lastRowWhere(0, (first) => first === value);
  }

  /** The last row whose value in this column passes the test, or -1. */
  lastRowWhere(column: number, test: (value: number) => boolean): number {
    let row = this.length - 1;
    while (row >= 0 && !test(this.get(row, column))) row--;
    return row;
  }

  clear(): void {
    this.forget(this.length);
  }

  private cellOf(row: number, column: number): number {
    return ((this.first + row) & this.mask) * this.columns + column;
  }

  private copy(from: number, to: number): void {
    for (let column = 0; column < this.columns; column++) this.set(to, column, this.get(from, column));
  }

  private resize(rows: number): void {
    const { columns } = this;
    const cells = numbers(rows * columns);
    for (let row = 0; row < this.length; row++)
      for (let column = 0; column < columns; column++) cells[row * columns + column] = this.get(row, column);
    this.cells = cells;
    this.first = 0;
    this.mask = rows - 1;
  }
}
