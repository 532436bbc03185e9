// The classic pcap file: a header, then a record for each frame.
import { type CaptureFormat, CorruptCapture, type Cursor, type Frame, MAX_RECORD_BYTES } from './frame.js';

export const FILE_HEADER_BYTES = 24;
export const RECORD_HEADER_BYTES = 16;
export const NANOSECOND_MAGIC = 0xa1b23c4d;
/** The largest that libpcap uses. Some writers exceed the snap length they state, but not this. */
export const USUAL_SNAP_BYTES = 262_144;

interface Variant {
  readonly nanosecondsPerTick: number;
  readonly headerBytes: number;
}

const VARIANTS: ReadonlyMap<number, Variant> = new Map([
  [0xa1b2c3d4, { nanosecondsPerTick: 1000, headerBytes: RECORD_HEADER_BYTES }],
  [NANOSECOND_MAGIC, { nanosecondsPerTick: 1, headerBytes: RECORD_HEADER_BYTES }],
  // "Modified" pcap, which some home routers write.
  [0xa1b2cd34, { nanosecondsPerTick: 1000, headerBytes: RECORD_HEADER_BYTES + 8 }],
]);

export class PcapFormat implements CaptureFormat {
  readonly name = 'pcap';
  readonly prefixBytes = RECORD_HEADER_BYTES;
  readonly droppedPackets = 0;
  private linkType: number | undefined = undefined;
  private maxFrameBytes = USUAL_SNAP_BYTES;

  private constructor(
    private readonly variant: Variant,
    private readonly isLittle: boolean,
  ) {}

  /** Gives nothing unless the first four bytes are a pcap magic number. */
  static detect({ view, offset }: Cursor): PcapFormat | undefined {
    for (const isLittle of [true, false]) {
      const variant = VARIANTS.get(view.getUint32(offset, isLittle));
      if (variant) return new PcapFormat(variant, isLittle);
    }
    return undefined;
  }

  recordBytes({ view, offset }: Cursor): number {
    if (this.linkType === undefined) return FILE_HEADER_BYTES;
    const frameBytes = view.getUint32(offset + 8, this.isLittle);
    if (frameBytes > this.maxFrameBytes) throw new CorruptCapture(`a packet claims ${frameBytes} bytes`);
    return this.variant.headerBytes + frameBytes;
  }

  read(at: Cursor, bytes: number): Frame | undefined {
    if (this.linkType === undefined) return void this.readFileHeader(at);
    const { data, view, offset } = at;
    const start = offset + this.variant.headerBytes;
    const end = offset + bytes;
    return {
      data,
      start,
      end,
      wireEnd: Math.max(end, start + view.getUint32(offset + 12, this.isLittle)),
      linkType: this.linkType,
      seconds: view.getUint32(offset, this.isLittle),
      nanoseconds: view.getUint32(offset + 4, this.isLittle) * this.variant.nanosecondsPerTick,
    };
  }

  private readFileHeader({ view, offset }: Cursor): void {
    const version = view.getUint16(offset + 4, this.isLittle);
    if (version !== 2) throw new CorruptCapture(`its pcap version is ${version}, and not 2`);
    const snapBytes = view.getUint32(offset + 16, this.isLittle);
    this.maxFrameBytes = Math.min(MAX_RECORD_BYTES, Math.max(USUAL_SNAP_BYTES, snapBytes));
    // The upper half describes a frame check sequence, which IP's own length steps over.
    this.linkType = view.getUint32(offset + 20, this.isLittle) & 0xffff;
  }
}
