// Arithmetic in GF(2^8), by the polynomial 1 + x^2 + x^3 + x^4 + x^8 (RFC 5510 section 8.1). Adding is XOR.
import { type Arithmetic, nativeArithmetic } from '../../media/arithmetic.js';

const POLYNOMIAL = 0x11d;

interface Tables {
  /** `a` times `b` is at `256 a + b`. */
  readonly products: Uint8Array;
  readonly inverses: Uint8Array;
  readonly native: Arithmetic | undefined;
}

let made: Tables | undefined;

/** Made at first use, as most runs need no FEC. */
function tables(): Tables {
  if (made) return made;
  const powers = new Uint8Array(255);
  for (let i = 0, power = 1; i < 255; i++, power = (power << 1) ^ (power & 0x80 ? POLYNOMIAL : 0))
    powers[i] = power;
  made = { products: new Uint8Array(0x1_0000), inverses: new Uint8Array(256), native: nativeArithmetic() };
  for (let i = 0; i < 255; i++) {
    made.inverses[powers[i]] = powers[(255 - i) % 255];
    for (let j = 0; j < 255; j++) made.products[(powers[i] << 8) | powers[j]] = powers[(i + j) % 255];
  }
  return made;
}

export function inverse(element: number): number {
  return tables().inverses[element];
}

/**
 * All the work of FEC: adds `matrix` times `inputs` to `outputs`, byte by byte. The matrix has a row for
 * each output. An input may be shorter than the outputs, and then counts as filled up with zeros.
 */
export function addProduct(
  outputs: readonly Uint8Array[],
  matrix: Uint8Array,
  inputs: readonly Uint8Array[],
): void {
  const { products, native } = tables();
  if (native) return native.addProduct(outputs, matrix, inputs, products);
  for (let row = 0; row < outputs.length; row++) {
    const output = outputs[row];
    for (let column = 0; column < inputs.length; column++) {
      const input = inputs[column];
      const factor = matrix[row * inputs.length + column] << 8;
      const length = Math.min(input.length, output.length);
      for (let i = 0; i < length; i++) output[i] ^= products[factor | input[i]];
    }
  }
}

/** Gauss-Jordan elimination. It needs no exchange of rows, as no square part of a Cauchy matrix is singular. */
export function invertCauchy(matrix: Uint8Array, size: number): Uint8Array {
  const { products } = tables();
  const rows = Array.from({ length: size }, (_, index) => {
    const row = new Uint8Array(2 * size);
    row.set(matrix.subarray(index * size, (index + 1) * size));
    row[size + index] = 1;
    return row;
  });
  for (const [index, pivot] of rows.entries()) {
    const scale = inverse(pivot[index]) << 8;
    for (let i = 0; i < pivot.length; i++) pivot[i] = products[scale | pivot[i]];
    const others = rows.filter((row) => row !== pivot);
    addProduct(
      others,
      Uint8Array.from(others, (row) => row[index]),
      [pivot],
    );
  }
  const inverted = new Uint8Array(size * size);
  rows.forEach((row, index) => inverted.set(row.subarray(size), index * size));
  return inverted;
}
