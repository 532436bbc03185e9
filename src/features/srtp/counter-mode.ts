// AES in counter mode (RFC 3711 section 4.1.1). Setting up a cipher costs more than encrypting a packet,
// so one ECB cipher lasts as long as the key and is fed each packet's counter blocks.
import { type Cipher, createCipheriv } from 'node:crypto';
import { view } from '../../wire/bytes.js';
import type { SessionKeys } from './key-derivation.js';
import { MAX_PACKET_BYTES, writeNonce } from './transform.js';

const BLOCK_BYTES = 16;
const counters = new DataView(new ArrayBuffer(MAX_PACKET_BYTES + BLOCK_BYTES));
const iv = new Uint8Array(counters.buffer, 0, BLOCK_BYTES);

export class CounterMode {
  private readonly cipher: Cipher;
  private readonly salt: Uint8Array;

  constructor({ key, salt }: Pick<SessionKeys, 'key' | 'salt'>) {
    this.cipher = createCipheriv('aes-128-ecb', key, null);
    this.salt = salt;
  }

  /**
   * Copies `from` to `data` as far as the shorter goes. From `start` on, which is on a word boundary in
   * the memory of `data`, it encrypts or decrypts.
   */
  apply(from: Uint8Array, data: Uint8Array, start: number, ssrc: number, index: number): void {
    const end = Math.min(from.length, data.length);
    data.set(view(from, 0, end));
    if (start === end) return;
    writeNonce(iv, this.salt, ssrc, index);
    const keystream = this.keystream(end - start);
    const wordCount = (end - start) >> 2;
    const words = new Int32Array(data.buffer, data.byteOffset + start, wordCount);
    const keyWords = new Int32Array(keystream.buffer, keystream.byteOffset, wordCount);
    for (let i = 0; i < wordCount; i++) words[i] ^= keyWords[i];
    for (let i = 4 * wordCount; start + i < end; i++) data[start + i] ^= keystream[i];
  }

  private keystream(bytes: number): Uint8Array {
    const blocks = Math.ceil(bytes / BLOCK_BYTES);
    // The first block's counter, the last 16 bits, is always 0.
    for (let word = 0; word < BLOCK_BYTES; word += 4) {
      const value = counters.getInt32(word);
      const step = word === BLOCK_BYTES - 4 ? 1 : 0;
      for (let block = 1; block < blocks; block++)
        counters.setInt32(block * BLOCK_BYTES + word, value + block * step);
    }
    return this.cipher.update(new Uint8Array(counters.buffer, 0, blocks * BLOCK_BYTES));
  }
}
