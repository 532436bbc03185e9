// Arithmetic on the numbers that wrap: 16-bit sequence numbers and 32-bit timestamps.

/** `a - b` by the shorter way round 16 bits. */
export function sequenceDelta(a: number, b: number): number {
  return ((a - b) << 16) >> 16;
}

/** The extended number nearest to `reference` whose low 16 bits are those of `sequence`. */
export function extendSequence(sequence: number, reference: number): number {
  return reference + sequenceDelta(sequence, reference);
}

/** `a - b` by the shorter way round 32 bits. */
export function timestampDelta(a: number, b: number): number {
  return (a - b) | 0;
}
