// msgpackr trusts a declared length and knows extensions that build code, so requests are vetted first.

/** By first byte: the size of the whole value. */
const FIXED_BYTES: Readonly<Record<number, number>> = {
  ...{ 0xc0: 1, 0xc2: 1, 0xc3: 1, 0xca: 5, 0xcb: 9 },
  ...{ 0xcc: 2, 0xcd: 3, 0xce: 5, 0xcf: 9, 0xd0: 2, 0xd1: 3, 0xd2: 5, 0xd3: 9 },
};

/** By first byte: the size of the length field, and the values that follow for each unit of it (0: bytes). */
const COUNTED: Readonly<Record<number, readonly [number, number]>> = {
  ...{ 0xd9: [1, 0], 0xda: [2, 0], 0xdb: [4, 0] },
  ...{ 0xdc: [2, 1], 0xdd: [4, 1], 0xde: [2, 2], 0xdf: [4, 2] },
};

function headAt(data: Buffer, at: number): { bytes: number; values: number } | undefined {
  const first = data[at];
  if (first < 0x80 || first >= 0xe0) return { bytes: 1, values: 0 };
  if (first < 0x90) return { bytes: 1, values: 2 * (first - 0x80) };
  if (first < 0xa0) return { bytes: 1, values: first - 0x90 };
  if (first < 0xc0) return { bytes: 1 + first - 0xa0, values: 0 };
  if (first in FIXED_BYTES) return { bytes: FIXED_BYTES[first], values: 0 };
  if (!(first in COUNTED)) return undefined;
  const [size, each] = COUNTED[first];
  if (at + size >= data.length) return undefined;
  const count = data.readUIntBE(at + 1, size);
  return { bytes: 1 + size + (each === 0 ? count : 0), values: each * count };
}

/** Whether these bytes are exactly one whole value, of the kinds that JSON has too. */
export function isPlainMsgpack(data: Buffer): boolean {
  let at = 0;
  for (let wanted = 1; wanted > 0; wanted--) {
    const head = at < data.length ? headAt(data, at) : undefined;
    if (!head) return false;
    at += head.bytes;
    wanted += head.values;
  }
  return at === data.length;
}
