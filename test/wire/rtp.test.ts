import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isRtcp } from '../../src/wire/demux.js';
import {
  encodeRtp,
  findExtension,
  hasValidPadding,
  parseRtp,
  readCsrcs,
  readExtensions,
} from '../../src/wire/rtp.js';
import { extendSequence, timestampDelta } from '../../src/wire/serial.js';
import { fromHex, rtpBytes, toHex } from '../support/packets.js';

const HEADER = '60 0001 00000002 00000003';

function extensionsOf(block) {
  return readExtensions(fromHex(`90${HEADER}${block}`)).map(({ id, data }) => [id, toHex(data)]);
}

describe('the RTP header', () => {
  it('reads every field, with an SSRC and a timestamp of 2^31 or more unsigned', () => {
    expect(parseRtp(fromHex('80e0 ffff fffffffe 80000001 aabbcc'))).toEqual({
      ssrc: 2 ** 31 + 1,
      sequence: 65535,
      timestamp: 2 ** 32 - 2,
      payloadType: 96,
      marker: true,
      payloadOffset: 12,
      payloadBytes: 3,
    });
  });

  it('finds the payload between the CSRCs and extension and the padding', () => {
    const data = fromHex(`b2${HEADER} 00000004 f0000005 bede0001 10aa0000 0102 000003`);
    expect(parseRtp(data)).toMatchObject({ payloadOffset: 28, payloadBytes: 2 });
    expect(readCsrcs(data)).toEqual([4, 0xf0000005]);
    expect(findExtension(data, 1)).toEqual(fromHex('aa'));
    expect(findExtension(data, 2)).toBeUndefined();
  });

  it.each([
    ['is too short', '8060 0001 00000002 000000'],
    ['has another version', `40${HEADER}`],
    ['lacks its CSRCs', `82${HEADER} 00000004`],
    ['lacks its extension header', `90${HEADER} bede`],
    ['lacks its extension', `90${HEADER} bede0002 10aa0000`],
  ])('refuses a packet that %s', (_, hex) => {
    expect(parseRtp(fromHex(hex))).toBeUndefined();
  });

  it('counts as payload a padding count that cannot be right, as under SRTP', () => {
    for (const count of ['00', '05']) {
      const data = fromHex(`a0${HEADER} 010203${count}`);
      expect(parseRtp(data).payloadBytes).toBe(4);
      expect(hasValidPadding(data, parseRtp(data))).toBe(false);
    }
  });

  it('accepts a packet that is all padding', () => {
    const data = fromHex(`a0${HEADER} 00000004`);
    expect(parseRtp(data).payloadBytes).toBe(0);
    expect(hasValidPadding(data, parseRtp(data))).toBe(true);
  });

  it('sizes a packet that a capture cut short by its length on the wire', () => {
    expect(parseRtp(fromHex(`b0${HEADER} bede0002 1001`), 100)).toMatchObject({
      payloadOffset: 24,
      payloadBytes: 76,
    });
  });
});

describe('header extensions (RFC 8285)', () => {
  it('reads the one-byte form, with padding between elements', () => {
    expect(extensionsOf('bede0002 10aa 0000 21bbcc 00')).toEqual([
      [1, 'aa'],
      [2, 'bbcc'],
    ]);
  });

  it('reads the two-byte form, whatever its application bits', () => {
    expect(extensionsOf('100f0002 0f00 00 c802bbcc 00')).toEqual([
      [15, ''],
      [200, 'bbcc'],
    ]);
  });

  it('stops at id 15, at id 0 with a length, and at an element that overruns', () => {
    for (const stop of ['f0bb', '01bb', '2fbb']) {
      expect(extensionsOf(`bede0002 10aa ${stop} 0030cc00`)).toEqual([[1, 'aa']]);
    }
  });

  it('finds no elements under another profile', () => {
    expect(extensionsOf('abcd0001 10aa0000')).toEqual([]);
  });

  it('writes the one-byte form only where every element fits it', () => {
    const block = (id) => toHex(rtpBytes({ bytes: 12, extensions: [{ id, data: fromHex('aa') }] })).slice(24);
    expect(block(14)).toBe('bede0001e0aa0000');
    expect(block(15)).toBe('100000010f01aa00');
  });

  it('refuses to write what the format cannot hold', () => {
    expect(() => rtpBytes({ extensions: [{ id: 0, data: fromHex('aa') }] })).toThrow(/id from 1 to 255/);
    expect(() => rtpBytes({ csrcs: Array(16).fill(1) })).toThrow(/15 CSRCs/);
  });
});

describe('numbers that wrap', () => {
  it('counts exactly one wrap in 65535, 0, 65534', () => {
    expect(extendSequence(0, 65535)).toBe(65536);
    expect(extendSequence(65534, 65536)).toBe(65534);
  });

  it('takes a reordered timestamp as a small step back', () => {
    expect(timestampDelta(2 ** 32 - 100, 60)).toBe(-160);
  });
});

it('tells RTCP from RTP on one port by packet types 192 to 223', () => {
  const kinds = ['80bf', '80c0', '80c8', '80df', '80e0', '8048', '40c8'].map((hex) =>
    isRtcp(fromHex(`${hex}0000`)),
  );
  expect(kinds).toEqual([false, true, true, true, false, false, false]);
});

describe('any RTP packet', () => {
  const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
  const fields = fc.record({
    ssrc: word,
    sequence: fc.nat(65535),
    timestamp: word,
    payloadType: fc.nat(127),
    marker: fc.boolean(),
    payload: fc.uint8Array(),
    csrcs: fc.array(word, { maxLength: 15 }),
    extensions: fc.array(fc.record({ id: fc.integer({ min: 1, max: 20 }), data: fc.uint8Array() }), {
      maxLength: 3,
    }),
    paddingBytes: fc.nat(255),
  });

  it('reads back as it was written', () => {
    fc.assert(
      fc.property(fields, (packet) => {
        const data = encodeRtp(packet);
        const { payloadOffset, payloadBytes, ...header } = parseRtp(data);
        expect({
          ...header,
          payload: data.subarray(payloadOffset, payloadOffset + payloadBytes),
          csrcs: readCsrcs(data),
          extensions: readExtensions(data),
          paddingBytes: data.length - payloadOffset - payloadBytes,
        }).toEqual(packet);
      }),
    );
  });

  it('is never read past its end, however it is cut and altered', () => {
    fc.assert(
      fc.property(fields, fc.nat(80), fc.nat(80), fc.nat(255), (packet, length, index, value) => {
        const data = encodeRtp(packet).slice(0, length);
        data[index] = value;
        const header = parseRtp(data);
        if (header) expect(header.payloadOffset + header.payloadBytes).toBeLessThanOrEqual(data.length);
        for (const extension of readExtensions(data)) expect(extension.data.length).toBeLessThan(data.length);
        expect(readCsrcs(data).length * 4).toBeLessThanOrEqual(data.length);
      }),
      { numRuns: 500 },
    );
  });
});
