import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { encodeRtcp } from '../../src/wire/rtcp/compound.js';
import { analyze, audio, BACK, byTime, bytes, call, codes, frame, pcap, range, u16, u32 } from './build.js';

const random = seededRandom(1, 'noise');
const noise = (size) => range(size).map(() => Math.floor(random() * 256));
const counts = ({ streams }) => streams.map(({ packets, lost }) => [packets, lost]);
const NAME = bytes([7], Buffer.from('example'), [3], Buffer.from('org'), '00 0001 0001');
const block = {
  ssrc: 0xcafe0001,
  fractionLost: 0,
  cumulativeLost: 0,
  highestSequence: 0,
  jitter: 0,
  lastSr: 0,
  delaySinceLastSr: 0,
};
const RR = encodeRtcp([{ type: 'rr', ssrc: 5, reports: [block] }]);

const NOISE = {
  'DNS queries': (n) => bytes(u16(0x8000 + n), n % 2 ? '0100' : '0110', '0001 0000 0000 0001', NAME),
  'DNS answers with changing codes': (n) =>
    bytes(u16(0x8060), u16(0x8180 + (n % 4)), '0001 0000 0001 0000', NAME, noise(60)),
  'DNS errors with no question': (n) => bytes('8060', u16(0x8181 + (n % 4)), '0000 0000 0000 0000'),
  mDNS: () => bytes('0000 8400 0000 0001 0000 0000', NAME),
  STUN: () => bytes('0001 0000 2112a442', noise(12)),
  DTLS: (n) => bytes('17 fefd 0001 0000', u32(n), u16(40), noise(40)),
  'QUIC long headers with the fixed bit greased': () =>
    bytes([0x80 + noise(1)[0] / 4], '00000001 08 0102030405060708', noise(100)),
  'QUIC short headers': () => bytes([0x40 + noise(1)[0] / 4], '01 0064 8060000100', noise(95)),
  'ESP whose SPI starts like RTP': (n) => bytes('80601234', u32(n), '00000000', u32(n), noise(80)),
  'ESP whose SPI starts like RTCP': (n) => bytes('80c80006', u32(n), noise(80)),
  WireGuard: (n) => bytes('04000000 aabbccdd', u32(n, true), '00000000', noise(64)),
  RakNet: (n) => bytes('84', u32(n, true), '00 4000 00000000', noise(20)),
  'random bytes': () => bytes(noise(1 + noise(1)[0])),
};

describe('rtp-finder', () => {
  it.each(Object.entries(NOISE))(
    'does not take %s for media, alone or on the same port',
    async (_name, make) => {
      const others = range(600).map((n) => frame(n, make(n)));
      const alone = await analyze(others);
      expect(alone).toMatchObject({
        streams: [],
        absentStreams: [],
        capture: { skipped: { 'not-media': 600 } },
      });
      expect((await analyze(pcap(others, { snap: 60 }))).streams).toEqual([]);
      expect(counts(await analyze(byTime(others, call(30))))).toEqual([[30, 0]]);
    },
  );

  it('finds a stream of two packets, but not of one', async () => {
    expect(counts(await analyze(call(2)))).toEqual([[2, 0]]);
    expect(counts(await analyze(call(1)))).toEqual([]);
  });

  it('tells apart the two directions of a call that use one SSRC', async () => {
    const back = range(20).map((n) => frame(20 * n + 5, audio(1000 + 2 * n), BACK));
    expect(counts(await analyze(byTime(call(30), back)))).toEqual([
      [30, 0],
      [20, 19],
    ]);
  });

  it('finds a single packet that a report names, before or after it', async () => {
    expect(counts(await analyze([frame(0, RR, BACK), frame(1, audio(0))]))).toEqual([[1, 0]]);
    const { streams } = await analyze([frame(0, audio(0)), frame(1, RR, BACK)]);
    expect(streams).toMatchObject([{ packets: 1, rtcp: { receiverReports: 1 } }]);
  });

  it('counts the packets that came before the stream was recognised', async () => {
    const frames = [0, 0, 0, 50, 100, 101].map((sequence, n) => frame(600_000 * n, audio(sequence)));
    expect((await analyze(frames)).streams).toMatchObject([
      { packets: 6, duplicates: 2, lost: 98, startTime: 0 },
    ]);
  });

  it('finds RTP whose first fields could be those of DNS', async () => {
    const frames = range(5).map((n) =>
      frame(n, audio(n, { ssrc: 1, payload: new Uint8Array(20).fill(n % 2 ? 0 : 38) })),
    );
    expect(counts(await analyze(frames))).toEqual([[5, 0]]);
  });

  it('finds a report whose fields could be those of DNS', async () => {
    const report = bytes('81c90007 00000001 00000002 01000000 00000100', Buffer.alloc(12));
    const { streams } = await analyze([...call(3, { ssrc: 2 }), frame(60, report, BACK)]);
    expect(streams).toMatchObject([{ rtcp: { receiverReports: 1 } }]);
  });

  it('keeps marked packets of a payload type that collides with RTCP', async () => {
    const frames = range(20).map((n) => frame(20 * n, audio(n, { payloadType: 77, marker: n % 3 === 0 })));
    expect(counts(await analyze(frames))).toEqual([[20, 0]]);
  });

  it('makes no stream of broken reports on one source', async () => {
    const broken = range(5).map((n) =>
      frame(n, bytes('81c9', u16(200 + n), '00000005 cafe0001', noise(20)), BACK),
    );
    expect(counts(await analyze([...call(3), ...broken]))).toEqual([[3, 0]]);
  });

  it('finds media in TURN indications and channels', async () => {
    const indication = (data) =>
      bytes(
        '0016',
        u16(16 + data.length),
        '2112a442',
        noise(12),
        '0012 0008',
        noise(8),
        '0013',
        u16(data.length),
        data,
      );
    const channel = (data) => bytes('4000', u16(data.length), data, Buffer.alloc(-data.length & 3));
    const frames = range(10).map((n) =>
      frame(20 * n, n < 3 ? indication(audio(n)) : channel(audio(n, { bytes: 171 }))),
    );
    frames.push(frame(200, channel(RR), BACK));
    for (const snap of [96, 1500]) {
      const { streams } = await analyze(pcap(frames, { snap }));
      expect(streams).toMatchObject([
        { packets: 10, bytes: 3 * 172 + 7 * 171, rtcp: { receiverReports: 1 } },
      ]);
    }
  });

  it('splits the runs that segmentation offload leaves in a capture', async () => {
    const run = (first, sizes) =>
      frame(first, bytes(...sizes.map((size, n) => audio(first + n, { bytes: size }))));
    const report = await analyze([
      run(0, [1200, 1200, 300]),
      run(3, [1200]),
      run(4, [1200, 1200]),
      run(6, [100, 100]),
    ]);
    expect(report.streams).toMatchObject([{ packets: 8, lost: 0, bytes: 6500 }]);
    expect(codes(report)).toEqual(['split-runs']);
  });

  it('keeps a stream through a flood of lookalikes, whose packets it lets go of', async () => {
    const flood = range(60_000).map((n) =>
      frame(n / 100, audio(n, { ssrc: n + 1, bytes: 12 }), { from: '10.9.9.9:1' }),
    );
    const report = await analyze(byTime(flood, call(30)));
    expect([counts(report), report.capture.skipped]).toEqual([[[30, 0]], { 'not-media': 60_000 }]);
  });
});
