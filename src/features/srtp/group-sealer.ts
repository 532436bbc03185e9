// The addon protects several RTP packets at once for far less than one at a time. That is done ahead, at the index
// that each is likely to have. Sender and receiver then judge each packet in turn, and may find the guess wrong.
import { type Arithmetic, nativeArithmetic } from '../../media/arithmetic.js';
import { allocate } from '../../wire/bytes.js';
import type { SessionKeys } from './key-derivation.js';
import { packKeys } from './sealer.js';
import { type Guess, type Guesses, rolloverCount } from './transform.js';

export const GROUP_PACKETS = 8;

/** These mirror addon/crypto-group.c. */
const [MEMBER_WORDS, SPARE_BYTES, HASH_BLOCK_BYTES] = [6, 13, 64];
const members = new Uint32Array(new ArrayBuffer(4 * MEMBER_WORDS * GROUP_PACKETS));
const memberBytes = new Uint8Array(members.buffer);

function roomFor(bodyBytes: number): number {
  return (bodyBytes + SPARE_BYTES + HASH_BLOCK_BYTES - 1) & -HASH_BLOCK_BYTES;
}

/** Copies the packets into one block, and describes them in `members`. */
function layOut(guesses: readonly Guess[], tagBytes: number): Uint8Array {
  const block = allocate(guesses.reduce((bytes, { data }) => bytes + roomFor(data.length - tagBytes), 0));
  let [offset, at] = [0, 0];
  for (const { data, header, index } of guesses) {
    block.set(data, offset);
    members[at++] = offset;
    members[at++] = data.length - tagBytes;
    members[at++] = header.payloadOffset;
    members[at++] = header.ssrc;
    members[at++] = rolloverCount(index);
    members[at++] = index & 0xffff;
    offset += roomFor(data.length - tagBytes);
  }
  return block;
}

/** Gives a result to each guess whose bit is set in `done`. */
function cutUp(
  { buffer, byteOffset }: Uint8Array,
  guesses: readonly Guess[],
  growth: number,
  done: number,
): void {
  for (let i = 0; i < guesses.length; i++) {
    const start = byteOffset + members[i * MEMBER_WORDS];
    if (done & (1 << i)) guesses[i].result = new Uint8Array(buffer, start, guesses[i].data.length + growth);
  }
}

/** Takes up to `GROUP_PACKETS` guesses at a time, and sets their results. */
export class GroupSealer {
  private constructor(
    private readonly addon: Arithmetic,
    private readonly keys: Uint8Array,
    private readonly tagBytes: number,
  ) {}

  /** Without the addon there is nothing to gain. */
  static make(keys: SessionKeys, tagBytes: number): GroupSealer | undefined {
    const addon = nativeArithmetic();
    return addon?.hasCrypto ? new GroupSealer(addon, packKeys(keys), tagBytes) : undefined;
  }

  seal(guesses: Guesses): void {
    const group = guesses.filter((guess) => guess !== undefined);
    if (group.length === 0) return;
    const block = layOut(group, 0);
    this.addon.sealGroup(this.keys, memberBytes, this.tagBytes, block, group.length);
    cutUp(block, group, this.tagBytes, ~0);
  }

  open(guesses: Guesses): void {
    const group = guesses.filter((guess) => guess !== undefined);
    if (group.length === 0) return;
    const block = layOut(group, this.tagBytes);
    const authentic = this.addon.unsealGroup(this.keys, memberBytes, this.tagBytes, block, group.length);
    cutUp(block, group, -this.tagBytes, authentic);
  }
}
