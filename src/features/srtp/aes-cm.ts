import { allocate, readUint32, view, writeUint32 } from '../../wire/bytes.js';
import { CounterMode } from './counter-mode.js';
import { HmacSha1 } from './hmac-sha1.js';
import type { SessionKeys } from './key-derivation.js';
import { E_FLAG, rolloverCount, RTCP_CLEAR_BYTES, type Transform } from './transform.js';

/** Section 5.2: SRTCP's tag is never shortened, also where SRTP's is. */
const RTCP_TAG_BYTES = 10;
const TAG_SIZES = [10, 4];

/** AES_CM_128_HMAC_SHA1_80 and _32 (RFC 3711 sections 3.1 and 3.4). */
export class AesCm implements Transform {
  readonly rtcpTrailerBytes = 4 + RTCP_TAG_BYTES;
  private readonly rtpCipher: CounterMode;
  private readonly rtcpCipher: CounterMode;
  private readonly rtpMac: HmacSha1;
  private readonly rtcpMac: HmacSha1;

  constructor(
    rtp: SessionKeys,
    rtcp: SessionKeys,
    readonly rtpTrailerBytes: number,
  ) {
    this.rtpCipher = new CounterMode(rtp);
    this.rtcpCipher = new CounterMode(rtcp);
    this.rtpMac = new HmacSha1(rtp.authKey, rtpTrailerBytes);
    this.rtcpMac = new HmacSha1(rtcp.authKey, RTCP_TAG_BYTES);
  }

  sealRtp(data: Uint8Array, headerBytes: number, index: number): Uint8Array {
    const sealed = allocate(data.length + this.rtpTrailerBytes);
    this.rtpCipher.apply(data, sealed, headerBytes, readUint32(data, 8), index);
    this.rtpMac.sign(sealed, data.length, rolloverCount(index));
    return sealed;
  }

  openRtp(data: Uint8Array, headerBytes: number, index: number): Uint8Array | undefined {
    const length = data.length - this.rtpTrailerBytes;
    if (!this.rtpMac.verify(data, length, rolloverCount(index))) return undefined;
    const opened = allocate(length);
    this.rtpCipher.apply(data, opened, headerBytes, readUint32(data, 8), index);
    return opened;
  }

  sealRtcp(data: Uint8Array, index: number): Uint8Array {
    const sealed = allocate(data.length + this.rtcpTrailerBytes);
    this.rtcpCipher.apply(data, sealed, RTCP_CLEAR_BYTES, readUint32(data, 4), index);
    writeUint32(sealed, data.length, E_FLAG + index);
    this.rtcpMac.sign(sealed, data.length, E_FLAG + index);
    return sealed;
  }

  openRtcp(data: Uint8Array): Uint8Array | undefined {
    const length = data.length - this.rtcpTrailerBytes;
    const word = this.rtcpIndexWord(data);
    if (!this.rtcpMac.verify(data, length, word)) return undefined;
    const opened = allocate(length);
    if (word < E_FLAG) opened.set(view(data, 0, length));
    else this.rtcpCipher.apply(data, opened, RTCP_CLEAR_BYTES, readUint32(data, 4), word - E_FLAG);
    return opened;
  }

  isSealedRtp(data: Uint8Array, headerBytes: number, index: number): boolean {
    const count = rolloverCount(index);
    return TAG_SIZES.some(
      (tag) => data.length - tag >= headerBytes && this.rtpMac.verify(data, data.length - tag, count, tag),
    );
  }

  /** ffmpeg shortens SRTCP's tag too. */
  isSealedRtcp(data: Uint8Array): boolean {
    return TAG_SIZES.some((tag) => {
      const length = data.length - tag - 4;
      return length >= RTCP_CLEAR_BYTES && this.rtcpMac.verify(data, length, readUint32(data, length), tag);
    });
  }

  rtcpIndexWord(data: Uint8Array): number {
    return readUint32(data, data.length - this.rtcpTrailerBytes);
  }
}
