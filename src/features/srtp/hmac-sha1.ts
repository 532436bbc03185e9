// RFC 3711 section 4.2.1. Two one-shot hashes (RFC 2104) cost half as much as a new Hmac for each packet.
import { hash } from 'node:crypto';
import { view, writeUint32 } from '../../wire/bytes.js';
import { MAX_PACKET_BYTES } from './transform.js';

const BLOCK_BYTES = 64;
const DIGEST_BYTES = 20;
const inner = new Uint8Array(BLOCK_BYTES + MAX_PACKET_BYTES + 4);
const digest = new Uint8Array(new ArrayBuffer(DIGEST_BYTES));

function paddedKey(key: Uint8Array, pad: number, bytes: number): Uint8Array {
  return Uint8Array.from({ length: bytes }, (_, i) => (key[i] ?? 0) ^ pad);
}

/** The message is the first `length` bytes of `data`, then one word: the rollover counter or the SRTCP index. */
export class HmacSha1 {
  private readonly innerPad: Uint8Array;
  private readonly outer: Uint8Array;

  constructor(key: Uint8Array) {
    this.innerPad = paddedKey(key, 0x36, BLOCK_BYTES);
    this.outer = paddedKey(key, 0x5c, BLOCK_BYTES + DIGEST_BYTES);
  }

  /** Writes the tag into the end of `data`. */
  sign(data: Uint8Array, length: number, word: number, tagBytes: number): void {
    this.hash(data, length, word);
    const start = data.length - tagBytes;
    for (let i = 0; i < tagBytes; i++) data[start + i] = digest[i];
  }

  /** Checks the tag at the end of `data`, taking as long wherever it differs. */
  verify(data: Uint8Array, length: number, word: number, tagBytes: number): boolean {
    this.hash(data, length, word);
    const start = data.length - tagBytes;
    let difference = 0;
    for (let i = 0; i < tagBytes; i++) difference |= data[start + i] ^ digest[i];
    return difference === 0;
  }

  /** Fills `digest`. Node's hashes are taken as strings of bytes, which spares a Buffer's backing store. */
  private hash(data: Uint8Array, length: number, word: number): void {
    inner.set(this.innerPad);
    inner.set(view(data, 0, length), BLOCK_BYTES);
    writeUint32(inner, BLOCK_BYTES + length, word);
    const first = hash('sha1', view(inner, 0, BLOCK_BYTES + length + 4), 'binary');
    for (let i = 0; i < DIGEST_BYTES; i++) this.outer[BLOCK_BYTES + i] = first.charCodeAt(i);
    const second = hash('sha1', this.outer, 'binary');
    for (let i = 0; i < DIGEST_BYTES; i++) digest[i] = second.charCodeAt(i);
  }
}
