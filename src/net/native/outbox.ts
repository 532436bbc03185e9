import type { Address } from '../../wire/address.js';
import { MAX_SEND_BYTES, type Outgoing } from '../socket.js';
import type { AddressCodec } from './address-codec.js';
import { type Addon, BATCH, DEPARTURE, ENDPOINT_WORDS } from './binding.js';

/** The most that every kernel takes in one run (UDP_MAX_SEGMENTS). */
const MAX_SEGMENTS = 64;

/** The kernel splits a run at one size, so only its last datagram may be shorter. */
function continuesRun(first: Outgoing, previous: Outgoing, next: Outgoing): boolean {
  const segmentBytes = first.datagram.data.length;
  const bytes = next.datagram.data.length;
  return (
    previous.datagram.data.length === segmentBytes &&
    bytes <= segmentBytes &&
    bytes > 0 &&
    next.ecn === first.ecn &&
    next.dscp === first.dscp &&
    next.to.text === first.to.text &&
    next.from.text === first.from.text
  );
}

/** Lays out datagrams as departures for the addon's `send`. */
export class Outbox {
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  /** For each departure, how many datagrams it and those before it hold. */
  private readonly ends = new Int32Array(BATCH);

  constructor(
    addon: Addon,
    private readonly codec: AddressCodec,
  ) {
    this.words = new Int32Array(addon.departures);
    this.bytes = new Uint8Array(addon.outbox);
  }

  /** Packs the head of the queue, joining datagrams of up to `maxSegmentBytes`. Gives the departures' count. */
  pack(queue: readonly Outgoing[], bound: Address, maxSegmentBytes: number): number {
    const limit = Math.min(queue.length, BATCH);
    let departures = 0;
    for (let index = 0, offset = 0; index < limit && offset + MAX_SEND_BYTES <= this.bytes.length;) {
      const first = queue[index];
      const runLimit =
        first.datagram.data.length <= maxSegmentBytes ? Math.min(limit, index + MAX_SEGMENTS) : 0;
      let runBytes = 0;
      do {
        const { data } = queue[index++].datagram;
        this.bytes.set(data, offset + runBytes);
        runBytes += data.length;
      } while (
        index < runLimit &&
        runBytes + queue[index].datagram.data.length <= MAX_SEND_BYTES &&
        continuesRun(first, queue[index - 1], queue[index])
      );
      this.describe(departures * DEPARTURE.words, first, runBytes, bound);
      this.ends[departures++] = index;
      offset += runBytes;
    }
    return departures;
  }

  /** How many datagrams the first departures hold. */
  datagramsIn(departures: number): number {
    return this.ends[departures - 1];
  }

  private describe(start: number, first: Outgoing, runBytes: number, bound: Address): void {
    const { words } = this;
    const firstBytes = first.datagram.data.length;
    words[start + DEPARTURE.bytes] = runBytes;
    words[start + DEPARTURE.segmentBytes] = runBytes > firstBytes ? firstBytes : 0;
    words[start + DEPARTURE.trafficClass] = (first.dscp << 2) | first.ecn;
    this.setEndpoint(start + DEPARTURE.to, first.to);
    if (first.from.text === bound.text) words[start + DEPARTURE.from] = 0;
    else this.setEndpoint(start + DEPARTURE.from, first.from);
  }

  private setEndpoint(start: number, address: Address): void {
    const endpoint = this.codec.encode(address);
    for (let i = 0; i < ENDPOINT_WORDS; i++) this.words[start + i] = endpoint[i];
  }
}
