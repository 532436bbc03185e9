import fc from 'fast-check';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { nativeArithmetic } from '../../src/media/arithmetic.js';
import { lacks } from '../support/needs.js';

const lacksAddon = process.platform !== 'linux' || lacks('cc');

/** Long multiplication, by the polynomial of RFC 5510 section 8.1. */
function times(a, b) {
  let product = 0;
  for (; b > 0; b >>= 1, a = (a << 1) ^ (a & 0x80 ? 0x11d : 0)) if (b & 1) product ^= a;
  return product;
}

describe.each(['native', 'dgram'])("FEC's arithmetic, with %s sockets", (path) => {
  beforeEach(() => (vi.stubEnv('RTPIPE_SOCKETS', path), vi.unstubAllEnvs));

  it.skipIf(path === 'native' && lacksAddon)('adds a product, whatever the lengths', async () => {
    // A copy of its own, since it chooses between the two at its first use.
    const { addProduct } = await (path === 'native'
      ? import('../../src/features/repair/galois.js?native')
      : import('../../src/features/repair/galois.js?dgram'));
    expect(nativeArithmetic() !== undefined).toBe(path === 'native');
    const rows = fc.array(fc.uint8Array({ maxLength: 70, size: 'max' }), { maxLength: 4 });
    const factors = fc.uint8Array({ minLength: 16, maxLength: 16 });
    fc.assert(
      fc.property(rows, factors, rows, (outputs, matrix, inputs) => {
        const expected = outputs.map((output, row) =>
          output.map((byte, at) =>
            inputs.reduce(
              (sum, input, column) => sum ^ times(matrix[row * inputs.length + column], input[at] ?? 0),
              byte,
            ),
          ),
        );
        addProduct(outputs, matrix, inputs);
        expect(outputs).toEqual(expected);
      }),
    );
  });
});

describe.skipIf(lacksAddon)("the addon's arithmetic", () => {
  const bytes = (length) => new Uint8Array(length);
  const member = (offset, length, start) =>
    new Uint8Array(Uint32Array.of(offset, length, start, 0, 0, 0).buffer);

  it("has Node's OpenSSL", () => {
    expect(nativeArithmetic().hasCrypto).toBe(true);
  });

  it.each([
    ...['seal', 'unseal'].flatMap((name) => [
      [name, [bytes(49), bytes(10), bytes(20), 0, 0, 0, 0, 10]],
      [name, [bytes(50), bytes(10), bytes(19), 0, 0, 0, 0, 10]],
      [name, [bytes(50), bytes(10), bytes(20), 11, 0, 0, 0, 10]],
      [name, [bytes(50), bytes(10), bytes(20), -1, 0, 0, 0, 10]],
      [name, [bytes(50), bytes(10), bytes(40), 0, 0, 0, 0, 21]],
      [name, [bytes(50), bytes(10), bytes(40), 0, 0, 0, 0, 0]],
      [name, [bytes(50), bytes(10), bytes(40), 0, 0, 0, 0, -1]],
    ]),
    ...['sealGroup', 'unsealGroup'].flatMap((name) => [
      [name, [bytes(49), member(0, 51, 12), 10, bytes(64), 1]],
      [name, [bytes(50), member(0, 52, 12), 10, bytes(64), 1]],
      [name, [bytes(50), member(1, 51, 12), 10, bytes(64), 1]],
      [name, [bytes(50), member(-1, 51, 12), 10, bytes(64), 1]],
      [name, [bytes(50), member(0, -1, 12), 10, bytes(64), 1]],
      [name, [bytes(50), member(0, 51, 52), 10, bytes(64), 1]],
      [name, [bytes(50), member(0, 51, 12), 14, bytes(64), 1]],
      [name, [bytes(50), member(0, 51, 12), 0, bytes(64), 1]],
      [name, [bytes(50), member(0, 51, 12), 10, bytes(64), 2]],
      [name, [bytes(50), bytes(9 * 24), 10, bytes(64), 9]],
      [name, [bytes(50), bytes(24), 10, bytes(64), 0]],
    ]),
    ['addProduct', [[bytes(1)], bytes(1), [bytes(1), bytes(1)], bytes(65_536)]],
    ['addProduct', [[bytes(1)], bytes(1), [bytes(1)], bytes(256)]],
    ['addProduct', [Array(257).fill(bytes(1)), bytes(257), [bytes(1)], bytes(65_536)]],
  ])('%s refuses to reach past a buffer (%#)', (name, args) => {
    expect(() => nativeArithmetic()[name](...args)).toThrow(RangeError);
  });
});
