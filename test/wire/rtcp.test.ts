import { describe, expect, it } from 'vitest';
import { encodeRtcp, parseRtcp } from '../../src/wire/rtcp/compound.js';
import { fromHex, toHex } from '../support/packets.js';

const parse = (hex) => parseRtcp(fromHex(hex));
const types = (hex) => parse(hex)?.map((packet) => packet.type);

const EMPTY_RR = '80c90001 00000001';
const SR_BODY = '00000001 00000002 00000003 00000004 00000005 00000006';
const PLI = '81ce0002 00000001 00000002';
const block = {
  ssrc: 2,
  fractionLost: 0,
  cumulativeLost: 0,
  highestSequence: 0,
  jitter: 0,
  lastSr: 0,
  delaySinceLastSr: 0,
};

describe('inputs that broke other stacks', () => {
  it('reads a cumulative loss of 0xFFFFFE as -2', () => {
    const [rr] = parse('81c90007 00000001 00000002 40fffffe 00010005 00000007 00000008 00000009');
    expect(rr.reports).toEqual([
      {
        ssrc: 2,
        fractionLost: 64,
        cumulativeLost: -2,
        highestSequence: 65541,
        jitter: 7,
        lastSr: 8,
        delaySinceLastSr: 9,
      },
    ]);
  });

  it('clamps cumulative loss to the signed 24-bit range when writing', () => {
    const written = (cumulativeLost) =>
      toHex(encodeRtcp([{ type: 'rr', ssrc: 1, reports: [{ ...block, cumulativeLost }] }])).slice(24, 32);
    expect([-2, 2 ** 23, 2 ** 40, -(2 ** 23) - 1].map(written)).toEqual([
      '00fffffe',
      '007fffff',
      '007fffff',
      '00800000',
    ]);
  });

  it('steps over an unknown packet type and delivers the rest', () => {
    const packets = parse(`${EMPTY_RR} 83fa0001 aabbccdd ${PLI}`);
    expect(packets.map((packet) => packet.type)).toEqual(['rr', 'raw', 'pli']);
    expect(packets[1]).toEqual({
      type: 'raw',
      packetType: 250,
      format: 3,
      data: fromHex('83fa0001 aabbccdd'),
    });
  });

  it('accepts feedback with no leading report, and a report with no SDES', () => {
    expect([PLI, EMPTY_RR, `80c80006 ${SR_BODY}`].map(types)).toEqual([['pli'], ['rr'], ['sr']]);
  });

  it('keeps what follows the report blocks as a profile extension', () => {
    expect(parse('80c90002 00000001 aabbccdd')[0].extension).toEqual(fromHex('aabbccdd'));
    expect(parse(`80c80007 ${SR_BODY} aabbccdd`)[0]).toMatchObject({
      octetCount: 6,
      extension: fromHex('aabbccdd'),
    });
  });

  it('reads an SSRC of 2^31 or more as unsigned', () => {
    expect(parse('81ce0002 80000000 ffffffff')).toEqual([
      { type: 'pli', ssrc: 2 ** 31, mediaSsrc: 2 ** 32 - 1 },
    ]);
  });
});

describe('a malformed datagram', () => {
  it.each([
    ['no bytes', ''],
    ['a length past its end', '80c90002 00000001'],
    ['bytes left over', `${EMPTY_RR} 80`],
    ['another version in a later packet', `${EMPTY_RR} 40c90001 00000001`],
    ['an RTP header', '80600002 00000000 00000001'],
  ])('is refused for %s', (_, hex) => {
    expect(parse(hex)).toBeUndefined();
  });

  it.each([
    ['an RR with fewer blocks than its count', '81c90001 00000001'],
    ['an SR with no sender info', '80c80001 00000001'],
    ['an SDES item that overruns', '81ca0002 00000001 01056162'],
    ['a BYE reason that overruns', '81cb0002 00000001 04616263'],
    ['an APP with no name', '80cc0001 00000001'],
    ['a NACK with no entry', '81cd0002 00000001 00000002'],
    ['half a FIR entry', '84ce0003 00000001 00000000 00000002'],
    ['short ECN feedback', '88cd0003 00000001 00000002 00000003'],
    ['an XR block that overruns', '80cf0002 00000001 04000002'],
    ['more padding than body', 'a0c90001 00000005'],
    ['a padding count of 0', 'a0c90002 00000001 00000000'],
  ])('keeps %s raw, and delivers the rest', (_, hex) => {
    expect(types(hex + PLI)).toEqual(['raw', 'pli']);
    expect(encodeRtcp(parse(hex + PLI))).toEqual(fromHex(hex + PLI));
  });
});

describe('each packet type', () => {
  const counts = { ect0: 3, ect1: 4, ce: 5, notEct: 6, lost: 7, duplicates: 8 };
  const COUNTS = '00000003 00000004 0005 0006 0007 0008';

  it.each([
    [
      `80c80006 ${SR_BODY}`,
      {
        type: 'sr',
        ssrc: 1,
        ntp: { seconds: 2, fraction: 3 },
        rtpTimestamp: 4,
        packetCount: 5,
        octetCount: 6,
        reports: [],
      },
    ],
    [
      '82ca0005 00000001 0102c3a9 00000000 00000002 00000000',
      {
        type: 'sdes',
        chunks: [
          { ssrc: 1, items: [{ type: 1, text: 'é' }] },
          { ssrc: 2, items: [] },
        ],
      },
    ],
    ['82cb0003 00000001 00000002 026f6b00', { type: 'bye', ssrcs: [1, 2], reason: 'ok' }],
    [
      '85cc0003 00000001 4e414d45 01020304',
      { type: 'app', ssrc: 1, subtype: 5, name: 'NAME', data: fromHex('01020304') },
    ],
    [
      '81cd0004 00000001 00000002 ffff8001 00100000',
      { type: 'nack', ssrc: 1, mediaSsrc: 2, sequences: [65535, 0, 15, 16] },
    ],
    [
      '84ce0004 00000001 00000000 00000002 07000000',
      { type: 'fir', ssrc: 1, requests: [{ ssrc: 2, sequence: 7 }] },
    ],
    [
      `88cd0007 00000001 00000002 00010009 ${COUNTS}`,
      { type: 'ecn', ssrc: 1, mediaSsrc: 2, highestSequence: 65545, counts },
    ],
    [
      `80cf0007 00000001 0d000005 00000002 ${COUNTS}`,
      { type: 'xr', ssrc: 1, blocks: [{ type: 'ecn-summary', summaries: [{ mediaSsrc: 2, counts }] }] },
    ],
  ])('reads and writes %s', (hex, packet) => {
    expect(parse(hex)).toEqual([packet]);
    expect(encodeRtcp([packet])).toEqual(fromHex(hex));
  });

  it('leaves padding out of the body', () => {
    expect(parse('a0c90002 00000001 00000004')).toEqual([{ type: 'rr', ssrc: 1, reports: [] }]);
  });

  it('does not use an XR ECN summary whose length is not a multiple of five', () => {
    expect(parse('80cf0003 00000001 0d000001 00000002')[0].blocks).toMatchObject([
      { type: 'raw', blockType: 13 },
    ]);
  });

  it('cuts long text at 255 bytes, between characters', () => {
    const [bye] = parseRtcp(encodeRtcp([{ type: 'bye', ssrcs: [1], reason: 'é'.repeat(200) }]));
    expect(bye.reason).toBe('é'.repeat(127));
  });

  it('refuses to write more report blocks than the count field holds', () => {
    expect(() => encodeRtcp([{ type: 'rr', ssrc: 1, reports: Array(32).fill(block) }])).toThrow(
      /count up to 31/,
    );
  });
});
