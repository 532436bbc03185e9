import { readUint32, writeUint16, writeUint32 } from '../../wire/bytes.js';
import { isRtcp } from '../../wire/demux.js';
import type { RtpHeader } from '../../wire/rtp.js';

export const MAX_PACKET_BYTES = 65_535;
/** SRTCP leaves the first header word and the sender's SSRC in the clear (RFC 3711 section 3.4). */
export const RTCP_CLEAR_BYTES = 8;
/** The top bit of the word that holds the SRTCP index. */
export const E_FLAG = 2 ** 31;

/** A packet that is kept holds the memory of its whole group, forgeries and all, so a larger one goes alone. */
const MAX_GUESSED_BYTES = 2000;

export function mayBeGuessed(data: Uint8Array): boolean {
  return data.length <= MAX_GUESSED_BYTES && !isRtcp(data);
}

/** An RTP packet, and the index that it is likely to have. */
export interface Guess {
  readonly data: Uint8Array;
  readonly header: RtpHeader;
  readonly index: number;
  /** What `sealRtp` or `openRtp` gives at that index. */
  result: Uint8Array | undefined;
}

/** One for each of some packets, where there is one. */
export type Guesses = readonly (Guess | undefined)[];

/** One suite's cryptography. It keeps no count of packets. `open` gives nothing for a forgery. */
export interface Transform {
  /** What protection adds to a packet. */
  readonly rtpTrailerBytes: number;
  readonly rtcpTrailerBytes: number;
  /** Where that is quicker: sets the results of several guesses at once. */
  readonly groups?: { seal(guesses: Guesses): void; open(guesses: Guesses): void } | undefined;
  sealRtp(data: Uint8Array, headerBytes: number, index: number): Uint8Array;
  openRtp(data: Uint8Array, headerBytes: number, index: number): Uint8Array | undefined;
  sealRtcp(data: Uint8Array, index: number): Uint8Array;
  openRtcp(data: Uint8Array): Uint8Array | undefined;
  /**
   * Whether a packet is already protected at this index, by any suite that has this keystream.
   * `resealed` is what `sealRtp` made of it, if that is at hand.
   */
  isSealedRtp(data: Uint8Array, headerBytes: number, index: number, resealed?: Uint8Array): boolean;
  isSealedRtcp(data: Uint8Array): boolean;
  /** The E flag and the index of a protected packet. */
  rtcpIndexWord(data: Uint8Array): number;
}

export function rolloverCount(index: number): number {
  return Math.floor(index / 0x1_0000);
}

/** Both suites XOR the SSRC and the 48-bit index into the last ten bytes of the salt. */
export function writeNonce(nonce: Uint8Array, salt: Uint8Array, ssrc: number, index: number): void {
  const start = salt.length - 10;
  nonce.set(salt);
  writeUint32(nonce, start, readUint32(salt, start) ^ ssrc);
  writeUint32(nonce, start + 4, readUint32(salt, start + 4) ^ rolloverCount(index));
  writeUint16(nonce, start + 8, readUint32(salt, start + 6) ^ (index % 0x1_0000));
}
