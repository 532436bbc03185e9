import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeRtcp, parseRtcp, rtcpSize } from '../../src/wire/rtcp/compound.js';

const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const half = fc.nat(65535);
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 4 });
const of = (type, fields) => fc.record({ type: fc.constant(type), ...fields });
const text = fc.string({ unit: 'binary', maxLength: 20 });
const counts = fc.record({ ect0: word, ect1: word, ce: half, notEct: half, lost: half, duplicates: half });
const reports = few(
  fc.record({
    ssrc: word,
    fractionLost: fc.nat(255),
    cumulativeLost: fc.integer({ min: -(2 ** 23), max: 2 ** 23 - 1 }),
    highestSequence: word,
    jitter: word,
    lastSr: word,
    delaySinceLastSr: word,
  }),
);

const compound = few(
  fc.oneof(
    of('rr', { ssrc: word, reports }),
    of('sr', {
      ssrc: word,
      reports,
      ntp: fc.record({ seconds: word, fraction: word }),
      rtpTimestamp: word,
      packetCount: word,
      octetCount: word,
    }),
    of('sdes', {
      chunks: few(
        fc.record({ ssrc: word, items: few(fc.record({ type: fc.integer({ min: 1, max: 255 }), text })) }),
      ),
    }),
    of('bye', { ssrcs: few(word), reason: fc.option(text, { nil: undefined }) }),
    of('app', {
      ssrc: word,
      subtype: fc.nat(31),
      name: fc.string({ minLength: 4, maxLength: 4 }),
      data: fc.uint8Array({ minLength: 8, maxLength: 8 }),
    }),
    of('nack', {
      ssrc: word,
      mediaSsrc: word,
      sequences: fc
        .uniqueArray(fc.nat(60), { minLength: 1 })
        .map((steps) => steps.sort((a, b) => a - b).map((step) => (65500 + step) % 65536)),
    }),
    of('pli', { ssrc: word, mediaSsrc: word }),
    of('fir', { ssrc: word, requests: few(fc.record({ ssrc: word, sequence: fc.nat(255) }), 1) }),
    of('ecn', { ssrc: word, mediaSsrc: word, highestSequence: word, counts }),
    of('xr', {
      ssrc: word,
      blocks: few(of('ecn-summary', { summaries: few(fc.record({ mediaSsrc: word, counts })) })),
    }),
    of('ccfb', {
      ssrc: word,
      reportTimestamp: word,
      dialect: fc.constant('count'),
      blocks: few(fc.record({ ssrc: word, beginSequence: half, metrics: fc.uint16Array() })),
    }),
  ),
  1,
);

it('reads back any compound as it was written, at the size foretold', () => {
  fc.assert(
    fc.property(compound, (packets) => {
      const data = encodeRtcp(packets);
      expect(parseRtcp(data)).toEqual(packets);
      expect(data.length).toBe(packets.reduce((sum, packet) => sum + rtcpSize(packet), 0));
    }),
    { numRuns: 300 },
  );
});

it('never throws on an altered compound, and can write again whatever it read', () => {
  fc.assert(
    fc.property(compound, few(fc.tuple(fc.nat(), fc.nat(255)), 1), (packets, edits) => {
      const data = encodeRtcp(packets).slice();
      for (const [index, value] of edits) data[index % data.length] = value;
      const read = parseRtcp(data);
      if (read) expect(parseRtcp(encodeRtcp(read))).toHaveLength(read.length);
    }),
    { numRuns: 1000 },
  );
});

it('never throws on any body under any header', () => {
  const body = fc.array(fc.oneof(fc.nat(4), fc.nat(255)), { maxLength: 64, size: 'max' });
  fc.assert(
    fc.property(fc.nat(63), fc.integer({ min: 200, max: 207 }), body, (flags, packetType, bytes) => {
      const words = bytes.length >> 2;
      const data = Uint8Array.from([0x80 | flags, packetType, 0, words, ...bytes.slice(0, 4 * words)]);
      expect(parseRtcp(data)).toHaveLength(1);
    }),
    { numRuns: 2000 },
  );
});
