const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0xff];

/** A copy with one to three changes, most of them near the start, where the headers are. */
export function mutate(original: Uint8Array, random: () => number): Buffer {
  const below = (limit: number): number => Math.floor(random() * limit);
  let data = Buffer.from(original);
  for (let changes = 1 + below(3); changes > 0; changes--) {
    const at = below(random() < 0.5 ? Math.min(16, data.length) : data.length);
    const kind = below(10);
    if (kind < 3) data[at] ^= 1 << below(8);
    else if (kind < 5) data[at] = below(256);
    else if (kind < 7) data.fill(EDGE_BYTES[below(5)], at, Math.min(data.length, at + 1 + below(4)));
    else if (kind === 7) data = data.subarray(0, below(data.length));
    else data = Buffer.concat([data.subarray(0, at), data.subarray(below(data.length))]);
  }
  return data;
}
