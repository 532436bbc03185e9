import { type Datagram, makeDatagram } from '../../media/packets.js';
import type { Ecn } from '../../wire/ecn.js';
import type { Address } from '../../wire/address.js';
import type { AddressCodec } from './address-codec.js';
import { type Addon, ARRIVAL } from './binding.js';

/** Memory of its own costs a datagram some 3 µs, so many share a chunk, which is never written twice. */
const CHUNK_BYTES = 65_536;

/** Receives a batch of arrivals, and reads them by their index. */
export class Inbox {
  private readonly words: Int32Array;
  private readonly doubles: Float64Array;
  private readonly offset: Float64Array;
  private chunk: ArrayBufferLike = new ArrayBuffer(0);
  private usedBytes = 0;
  private count = 0;
  private copied = 0;

  constructor(
    private readonly addon: Addon,
    private readonly codec: AddressCodec,
  ) {
    this.words = new Int32Array(addon.arrivals);
    this.doubles = new Float64Array(addon.arrivals);
    this.offset = new Float64Array(addon.wallOffset);
  }

  /** Takes a batch from the socket, and gives the number of arrivals. */
  receive(fd: number, most: number): number {
    let count = this.addon.receive(fd, most);
    // A pending ICMP error fails one call, whichever comes next.
    if (count < 0) count = this.addon.receive(fd, most);
    this.copied = 0;
    return (this.count = Math.max(0, count));
  }

  get wallOffsetMs(): number {
    return this.offset[0];
  }

  wallMs(index: number): number {
    return this.doubles[(index * ARRIVAL.words) / 2];
  }

  /** Whether it has the addresses of the arrival before it. */
  isOnSamePath(index: number): boolean {
    return this.words[index * ARRIVAL.words + ARRIVAL.isOnSamePath] !== 0;
  }

  from(index: number): Address {
    return this.codec.decode(this.words, index * ARRIVAL.words + ARRIVAL.from);
  }

  /** The host it was sent to. Known only on a wildcard bind. */
  localHost(index: number): string | undefined {
    const start = index * ARRIVAL.words + ARRIVAL.to;
    return this.words[start] === 0 ? undefined : this.codec.decode(this.words, start).host;
  }

  /** Adds an arrival's datagrams to `batch`, as copies that are safe to keep. Ask for each arrival in turn. */
  unpack(index: number, timeMs: number, from: Address, to: Address, batch: Datagram[]): void {
    if (index === this.copied) this.copyFrom(index);
    const { words, chunk } = this;
    const start = index * ARRIVAL.words;
    const ecn = (words[start + ARRIVAL.trafficClass] & 3) as Ecn;
    let offset = words[start + ARRIVAL.offset];
    const end = (this.usedBytes = offset + words[start + ARRIVAL.bytes]);
    const segmentBytes = words[start + ARRIVAL.segmentBytes] || CHUNK_BYTES;
    do {
      const data = new Uint8Array(chunk, offset, Math.min(segmentBytes, end - offset));
      batch.push(makeDatagram(data, timeMs, ecn, from, to));
    } while ((offset += segmentBytes) < end);
  }

  private copyFrom(index: number): void {
    // A batch that has already filled the chunk need not try it again.
    if (index === 0) this.copied = this.addon.copyArrivals(this.chunk, this.usedBytes, 0, this.count);
    if (this.copied > index) return;
    this.chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES).buffer;
    this.copied = this.addon.copyArrivals(this.chunk, 0, index, this.count);
  }
}
