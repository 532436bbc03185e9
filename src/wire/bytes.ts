// Network-order access to plain byte arrays. A DataView for each packet would cost more than the parsing.

export function readUint16(data: Uint8Array, offset: number): number {
  return (data[offset] << 8) | data[offset + 1];
}

export function readUint32(data: Uint8Array, offset: number): number {
  return ((readUint16(data, offset) << 16) | readUint16(data, offset + 2)) >>> 0;
}

/** Writes the low 16 bits. */
export function writeUint16(data: Uint8Array, offset: number, value: number): void {
  data[offset] = value >>> 8;
  data[offset + 1] = value;
}

/** Writes the low 32 bits. */
export function writeUint32(data: Uint8Array, offset: number, value: number): void {
  writeUint16(data, offset, value >>> 16);
  writeUint16(data, offset + 2, value);
}

/** Rounds a size up to whole 32-bit words. */
export function wordAligned(bytes: number): number {
  return (bytes + 3) & ~3;
}

/** Like `subarray`, but plain and quick also for a Buffer. The range must lie within `data`. */
export function view(data: Uint8Array, start: number, end: number = data.length): Uint8Array {
  return new Uint8Array(data.buffer, data.byteOffset + start, end - start);
}

/** `view`, for many parts of one array in turn: asking an array for its buffer costs as much as the view. */
export class Viewer {
  private data: Uint8Array | undefined = undefined;
  private buffer: ArrayBufferLike = new ArrayBuffer(0);
  private offset = 0;

  view(data: Uint8Array, start: number, end: number): Uint8Array {
    if (data !== this.data) [this.data, this.buffer, this.offset] = [data, data.buffer, data.byteOffset];
    return new Uint8Array(this.buffer, this.offset + start, end - start);
  }
}

const SLAB_BYTES = 65_536;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/** Zeroed bytes, cut from a shared slab: a backing store for each packet costs microseconds. */
export function allocate(bytes: number): Uint8Array {
  if (bytes > SLAB_BYTES / 4) return new Uint8Array(bytes);
  if (slabUsed + bytes >= slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(SLAB_BYTES), 0];
  const data = new Uint8Array(slab, slabUsed, bytes);
  slabUsed += wordAligned(bytes);
  return data;
}
