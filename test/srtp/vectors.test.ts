import { createCipheriv, createHmac } from 'node:crypto';
import fc from 'fast-check';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { AesCm } from '../../src/features/srtp/aes-cm.js';
import { AesGcm } from '../../src/features/srtp/aes-gcm.js';
import { CounterMode } from '../../src/features/srtp/counter-mode.js';
import { deriveSessionKeys } from '../../src/features/srtp/key-derivation.js';
import { fromHex, rtpBytes, toHex } from '../support/packets.js';

describe.each(['native', 'dgram'])('RFC 3711, with %s sockets and their arithmetic', (path) => {
  beforeEach(() => (vi.stubEnv('RTPIPE_SOCKETS', path), vi.unstubAllEnvs));
  const master = {
    suite: 'AES_CM_128_HMAC_SHA1_80',
    key: fromHex('E1F97A0D3E018BE0D64FA32C06DE4139'),
    salt: fromHex('0EC675AD498AFEEBB6960B3AABE6'),
  };
  const keys = deriveSessionKeys(master, 'rtp');

  it('gives the keystream of appendix B.2', () => {
    const data = new Uint8Array(48);
    const cipher = new CounterMode({
      key: fromHex('2B7E151628AED2A6ABF7158809CF4F3C'),
      salt: fromHex('F0F1F2F3F4F5F6F7F8F9FAFBFCFD'),
    });
    cipher.apply(new Uint8Array(48), data, 0, 0, 0);
    expect(data).toEqual(
      fromHex(
        'E03EAD0935C95E80E166B16DD92B4EB4 D23513162B02D0F72A43A2FE4A5F97AB 41E95B3BB0A2E8DD477901E4FCA894C0',
      ),
    );
  });

  it('derives the session keys of appendix B.3', () => {
    expect([keys.key, keys.salt, keys.authKey].map(toHex)).toEqual([
      'c61e7a93744f39ee10734afe3ff7a087',
      '30cbbc08863d8c85d49db34a9ae1',
      'cebe321f6ff7716b6fd4ab49af256a156d38baa4',
    ]);
  });

  it("protects as OpenSSL's own counter mode and HMAC do, at any size and index", () => {
    const transform = new AesCm(keys, keys, 10);
    const sizes = fc.oneof(fc.nat(1500), fc.constant(65_000));
    fc.assert(
      fc.property(
        sizes,
        fc.integer({ min: 0, max: 2 ** 32 - 1 }),
        fc.integer({ min: 0, max: 2 ** 48 - 1 }),
        (size, ssrc, index) => {
          const data = rtpBytes({ ssrc, sequence: index % 65536, payload: new Uint8Array(size).fill(size) });
          const iv =
            (BigInt(`0x${toHex(keys.salt)}`) << 16n) ^ (BigInt(ssrc) << 64n) ^ (BigInt(index) << 16n);
          const cipher = createCipheriv('aes-128-ctr', keys.key, fromHex(iv.toString(16).padStart(32, '0')));
          const body = Buffer.concat([data.subarray(0, 12), cipher.update(data.subarray(12))]);
          const roc = fromHex(index.toString(16).padStart(12, '0').slice(0, 8));
          const tag = createHmac('sha1', keys.authKey).update(body).update(roc).digest('hex').slice(0, 20);
          const sealed = transform.sealRtp(data, 12, index);
          expect(toHex(sealed)).toBe(toHex(body) + tag);
          expect(toHex(transform.openRtp(sealed, 12, index))).toBe(toHex(data));
        },
      ),
    );
  });

  it('leaves a packet of any length as it was when it looks for a seal, also at an odd address', () => {
    const transform = new AesCm(keys, keys, 10);
    for (let size = 0; size < 8; size++) {
      const sealed = transform.sealRtp(rtpBytes({ payload: new Uint8Array(size) }), 12, 7);
      const shifted = Uint8Array.of(0, ...sealed).subarray(1);
      expect([0x1_0007, 7].map((index) => transform.isSealedRtp(shifted, 12, index))).toEqual([false, true]);
      expect(shifted).toEqual(sealed);
    }
  });

  it('leaves as it is an SRTCP packet whose E flag is clear', () => {
    const body = fromHex('81cb0002 00000001 01780000 00000005');
    const tag = createHmac('sha1', keys.authKey).update(body).digest().subarray(0, 10);
    expect(new AesCm(keys, keys, 4).openRtcp(Buffer.concat([body, tag]))).toEqual(body.subarray(0, 12));
  });
});

describe('RFC 7714', () => {
  const RTP_HEADER = '8040f17b 8041f8d3 5501a0b2';
  const RTP = fromHex(RTP_HEADER + toHex(Buffer.from('Gallia est omnis divisa in partes tres')));
  const RTCP = `81c8000d 4d617273 4e545031 4e545032 52545020 0000042a 0000e930 4c756e61 ${'deadbeef'.repeat(5)}`;

  function gcm(bits) {
    const keys = {
      key: Uint8Array.from({ length: bits / 8 }, (_, i) => i),
      salt: Buffer.from('Quid pro quo'),
    };
    return new AesGcm(keys, keys);
  }

  it.each([
    [
      128,
      'f24de3a3 fb34de6c acba861c 9d7e4bca be633bd5 0d294e6f 42a5f47a 51c7d19b 36de3adf 8833899d 7f27beb1 6a9152cf 765ee439 0cce',
    ],
    [
      256,
      '32b1de78 a822fe12 ef9f78fa 332e33aa b1801238 9a58e2f3 b50b2a02 76ffae0f 1ba63799 b87b7aa3 db36dfff d6b0f9bb 7878d7a7 6c13',
    ],
  ])('encrypts and decrypts the RTP of section 16 with a %i-bit key', (bits, cipher) => {
    expect(gcm(bits).sealRtp(RTP, 12, 0xf17b)).toEqual(fromHex(RTP_HEADER + cipher));
    expect(gcm(bits).openRtp(fromHex(RTP_HEADER + cipher), 12, 0xf17b)).toEqual(RTP);
  });

  it.each([
    [
      128,
      '63e94885 dcdab67c a727d766 2f6b7e99 7ff5c0f7 6c06f32d c676a5f1 730d6fda 4ce09b46 86303ded 0bb9275b c84aa458 96cf4d2f c5abf872 45d9eade',
    ],
    [
      256,
      'd50ae4d1 f5ce5d30 4ba297e4 7d470c28 2c3ece5d bffe0a50 a2eaa5c1 110555be 8415f658 c61de047 6f1b6fad 1d1eb30c 4446839f 57ff6f6c b26ac3be',
    ],
  ])('encrypts and decrypts the RTCP of sections 17.1 and 17.2 with a %i-bit key', (bits, cipher) => {
    const sealed = fromHex(`81c8000d 4d617273 ${cipher} 800005d4`);
    expect(gcm(bits).sealRtcp(fromHex(RTCP), 0x5d4)).toEqual(sealed);
    expect(gcm(bits).openRtcp(sealed)).toEqual(fromHex(RTCP));
  });

  it.each([
    [128, '841dd968 3dd78ec9 2ae58790 125f62b3'],
    [256, '91db4afb feee5a97 8fab4393 ed2615fe'],
  ])('verifies the unencrypted RTCP of sections 17.3 and 17.4 with a %i-bit key', (bits, tag) => {
    expect(gcm(bits).openRtcp(fromHex(`${RTCP} ${tag} 000005d4`))).toEqual(fromHex(RTCP));
  });
});
