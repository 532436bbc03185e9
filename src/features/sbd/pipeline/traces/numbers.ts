// Numbers as programs and spreadsheets write them.

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}([,. '\u2019])\d{3}(\1\d{3})*(?=$|[.,]\d*$)/;
/** 1,234 and 1.234 may each be a thousand or so, or a little over one. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;

/** Reads the numbers of one file, which must keep to one decimal mark. Gives NaN for what is no number. */
export class NumberReader {
  decimalMark: string | undefined = undefined;

  real(cell: string): number {
    if (this.decimalMark === '.' && PLAIN.test(cell)) return Number(cell);
    const text = cell.normalize('NFKC').replace('−', '-');
    const doubtful = AMBIGUOUS.exec(text)?.[1];
    const isFraction = doubtful !== undefined && doubtful === (this.decimalMark ?? doubtful);
    const digits = isFraction ? text : ungrouped(text);
    const mark = /[.,]/.exec(digits)?.[0];
    const plain = digits.replace(',', '.');
    if (!PLAIN.test(plain) || (mark && mark !== (this.decimalMark ??= mark))) return NaN;
    return Number(plain);
  }

  integer(cell: string): number {
    if (/^(\d+|0x[\da-f]+)$/i.test(cell)) return Number(cell);
    const text = cell.normalize('NFKC');
    const isWholeWithZeros = this.decimalMark !== undefined && text.endsWith(`${this.decimalMark}000`);
    const plain = (isWholeWithZeros ? text : ungrouped(text)).replace(',', '.');
    const value = PLAIN.test(plain) ? Number(plain) : NaN;
    // A spreadsheet that shows 3790079158 as 3.79E+09 has lost the last digits.
    const written = plain.replace(/e.*|\D/gi, '').length;
    return Number.isSafeInteger(value) && written >= String(Math.abs(value)).length ? value : NaN;
  }
}

function ungrouped(text: string): string {
  return text.replace(GROUPED, (whole) => whole.replace(/[^\d+-]/g, ''));
}
