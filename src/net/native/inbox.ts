import type { Ecn } from '../../wire/ecn.js';
import type { Address } from '../../wire/address.js';
import type { AddressCodec } from './address-codec.js';
import { type Addon, ARRIVAL, BATCH } from './binding.js';

/** Memory of its own costs a datagram some 3 µs, so many share a chunk, which is never written twice. */
const CHUNK_BYTES = 65_536;

/** Reads the arrivals of the addon's last `receive`, by their index. */
export class Inbox {
  private readonly words: Int32Array;
  private readonly doubles: Float64Array;
  private readonly offset: Float64Array;
  private readonly slots: ArrayBuffer;
  private readonly slotBytes: number;
  private chunk: ArrayBufferLike = new ArrayBuffer(0);
  private usedBytes = 0;

  constructor(
    addon: Addon,
    private readonly codec: AddressCodec,
  ) {
    this.words = new Int32Array(addon.arrivals);
    this.doubles = new Float64Array(addon.arrivals);
    this.offset = new Float64Array(addon.wallOffset);
    this.slots = addon.inbox;
    this.slotBytes = addon.inbox.byteLength / BATCH;
  }

  get wallOffsetMs(): number {
    return this.offset[0];
  }

  wallMs(index: number): number {
    return this.doubles[(index * ARRIVAL.words) / 2];
  }

  ecn(index: number): Ecn {
    return (this.words[index * ARRIVAL.words + ARRIVAL.trafficClass] & 3) as Ecn;
  }

  from(index: number): Address {
    return this.codec.decode(this.words, index * ARRIVAL.words + ARRIVAL.from);
  }

  /** The host it was sent to. Known only on a wildcard bind. */
  localHost(index: number): string | undefined {
    const start = index * ARRIVAL.words + ARRIVAL.to;
    return this.words[start] === 0 ? undefined : this.codec.decode(this.words, start).host;
  }

  /** A copy that is safe to keep. */
  data(index: number): Uint8Array {
    const bytes = this.words[index * ARRIVAL.words + ARRIVAL.bytes];
    if (this.usedBytes + bytes >= this.chunk.byteLength) {
      this.chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES).buffer;
      this.usedBytes = 0;
    }
    const data = new Uint8Array(this.chunk, this.usedBytes, bytes);
    data.set(new Uint8Array(this.slots, index * this.slotBytes, bytes));
    this.usedBytes += (bytes + 7) & ~7;
    return data;
  }
}
