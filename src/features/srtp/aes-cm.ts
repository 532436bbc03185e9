import { allocate, readUint32, view, writeUint32 } from '../../wire/bytes.js';
import { GroupSealer } from './group-sealer.js';
import type { SessionKeys } from './key-derivation.js';
import { makeSealer, type Sealer } from './sealer.js';
import { E_FLAG, rolloverCount, RTCP_CLEAR_BYTES, type Transform } from './transform.js';

/** Section 5.2: SRTCP's tag is never shortened, also where SRTP's is. */
const RTCP_TAG_BYTES = 10;
const TAG_SIZES = [10, 4];

/** Unseals the packet onto itself, with nothing to decrypt. */
function hasTag(sealer: Sealer, data: Uint8Array, length: number, word: number, tagBytes: number): boolean {
  return sealer.unseal(view(data, 0, length), data, length, 0, 0, word, tagBytes);
}

/** AES_CM_128_HMAC_SHA1_80 and _32 (RFC 3711 sections 3.1 and 3.4). */
export class AesCm implements Transform {
  readonly rtcpTrailerBytes = 4 + RTCP_TAG_BYTES;
  readonly groups: GroupSealer | undefined;
  private readonly rtp: Sealer;
  private readonly rtcp: Sealer;

  constructor(
    rtp: SessionKeys,
    rtcp: SessionKeys,
    readonly rtpTrailerBytes: number,
  ) {
    this.groups = GroupSealer.make(rtp, rtpTrailerBytes);
    this.rtp = makeSealer(rtp);
    this.rtcp = makeSealer(rtcp);
  }

  sealRtp(data: Uint8Array, headerBytes: number, index: number): Uint8Array {
    const tagBytes = this.rtpTrailerBytes;
    const sealed = allocate(data.length + tagBytes);
    this.rtp.seal(data, sealed, headerBytes, readUint32(data, 8), index, rolloverCount(index), tagBytes);
    return sealed;
  }

  openRtp(data: Uint8Array, headerBytes: number, index: number): Uint8Array | undefined {
    const tagBytes = this.rtpTrailerBytes;
    const opened = allocate(data.length - tagBytes);
    return this.rtp.unseal(
      opened,
      data,
      headerBytes,
      readUint32(data, 8),
      index,
      rolloverCount(index),
      tagBytes,
    )
      ? opened
      : undefined;
  }

  sealRtcp(data: Uint8Array, index: number): Uint8Array {
    const sealed = allocate(data.length + this.rtcpTrailerBytes);
    const word = E_FLAG + index;
    this.rtcp.seal(data, sealed, RTCP_CLEAR_BYTES, readUint32(data, 4), index, word, RTCP_TAG_BYTES);
    writeUint32(sealed, data.length, word);
    return sealed;
  }

  openRtcp(data: Uint8Array): Uint8Array | undefined {
    const opened = allocate(data.length - this.rtcpTrailerBytes);
    const word = this.rtcpIndexWord(data);
    const start = word < E_FLAG ? opened.length : RTCP_CLEAR_BYTES;
    return this.rtcp.unseal(opened, data, start, readUint32(data, 4), word % E_FLAG, word, RTCP_TAG_BYTES)
      ? opened
      : undefined;
  }

  isSealedRtp(data: Uint8Array, headerBytes: number, index: number): boolean {
    const count = rolloverCount(index);
    return TAG_SIZES.some(
      (tag) => data.length - tag >= headerBytes && hasTag(this.rtp, data, data.length - tag, count, tag),
    );
  }

  /** ffmpeg shortens SRTCP's tag too. */
  isSealedRtcp(data: Uint8Array): boolean {
    return TAG_SIZES.some((tag) => {
      const length = data.length - tag - 4;
      return length >= RTCP_CLEAR_BYTES && hasTag(this.rtcp, data, length, readUint32(data, length), tag);
    });
  }

  rtcpIndexWord(data: Uint8Array): number {
    return readUint32(data, data.length - this.rtcpTrailerBytes);
  }
}
