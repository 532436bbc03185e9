import { type Address, makeAddress } from '../../wire/address.js';
import { unmapped } from '../hosts.js';
import { type Addon, ENDPOINT_WORDS } from './binding.js';

/** A full cache starts again, so a flood of addresses costs time but no memory. */
const MAX_CACHED = 16_384;

interface Decoded {
  readonly endpoint: Int32Array;
  readonly address: Address;
}

function hashAt(words: Int32Array, start: number): number {
  let hash = 0;
  for (let i = 0; i < ENDPOINT_WORDS; i++)
    hash = Math.imul(hash ^ (hash >>> 15) ^ words[start + i], 0x9e3779b1);
  return hash >> 2;
}

function matches(endpoint: Int32Array, words: Int32Array, start: number): boolean {
  for (let i = 0; i < ENDPOINT_WORDS; i++) if (endpoint[i] !== words[start + i]) return false;
  return true;
}

/** Converts between the kernel's addresses and ours, with no allocation for one seen before. */
export class AddressCodec {
  private readonly decoded = new Map<number, Decoded>();
  private readonly encoded = new Map<string, Int32Array>();

  constructor(private readonly addon: Addon) {}

  decode(words: Int32Array, start = 0): Address {
    const hash = hashAt(words, start);
    const known = this.decoded.get(hash);
    if (known && matches(known.endpoint, words, start)) return known.address;
    const endpoint = words.slice(start, start + ENDPOINT_WORDS);
    const port = new DataView(endpoint.buffer).getUint16(2);
    const address = makeAddress(unmapped(this.addon.decodeHost(endpoint)), port);
    if (this.decoded.size >= MAX_CACHED) this.decoded.clear();
    this.decoded.set(hash, { endpoint, address });
    return address;
  }

  /** What is not an IP address gives an absent endpoint, which the kernel refuses. */
  encode({ host, port, text }: Address): Int32Array {
    let endpoint = this.encoded.get(text);
    if (endpoint) return endpoint;
    endpoint = new Int32Array(ENDPOINT_WORDS);
    if (this.addon.encodeAddress(host, port, endpoint) < 0) endpoint.fill(0);
    if (this.encoded.size >= MAX_CACHED) this.encoded.clear();
    this.encoded.set(text, endpoint);
    return endpoint;
  }
}
