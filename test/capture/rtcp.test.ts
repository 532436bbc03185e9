import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packMetric } from '../../src/wire/rtcp/ccfb.js';
import { encodeRtcp } from '../../src/wire/rtcp/compound.js';
import { lacksShared, sharedPath } from '../support/needs.js';
import { analyze, audio, BACK, byTime, bytes, call, codes, frame, pcap, range } from './build.js';

const ssrc = 0xcafe0001;
const sr = (seconds) => ({
  type: 'sr',
  ssrc,
  ntp: { seconds, fraction: 0 },
  rtpTimestamp: 0,
  packetCount: 0,
  octetCount: 0,
  reports: [],
});
const sdes = (owner, text) => ({ type: 'sdes', chunks: [{ ssrc: owner, items: [{ type: 1, text }] }] });
const rr = (highestSequence, fields = {}) => ({
  type: 'rr',
  ssrc: 5,
  reports: [
    {
      ssrc,
      fractionLost: 0,
      cumulativeLost: 0,
      highestSequence,
      jitter: 0,
      lastSr: 0,
      delaySinceLastSr: 0,
      ...fields,
    },
  ],
});
const back = (ms, ...packets) => frame(ms, encodeRtcp(packets), BACK);
const reports = (count) =>
  range(count, 1).map((n) =>
    back(5000 * n - 1, rr(250 * n - 5), sdes(5, 'a name that runs past the snap length')),
  );
const streamOf = async (frames) => (await analyze(frames)).streams[0];

describe('RTCP in a capture', () => {
  it('gives the round trip, from a sender report before the first packet and a reply from any port', async () => {
    const report = rr(40, {
      lastSr: 7 << 16,
      delaySinceLastSr: 0x8000,
      fractionLost: 64,
      cumulativeLost: -2,
    });
    const stream = await streamOf(
      byTime(call(100), [
        frame(-1, encodeRtcp([sr(7), sdes(ssrc, 'me')]), { from: '10.0.0.1:4001', to: '10.0.0.2:5001' }),
        frame(579, encodeRtcp([{ ...report, reports: [{ ...report.reports[0], highestSequence: 20 }] }]), {
          from: '10.0.0.2:39000',
          to: '10.0.0.1:4001',
        }),
        back(
          900,
          { type: 'nack', ssrc: 5, mediaSsrc: ssrc, sequences: [3, 4] },
          { type: 'pli', ssrc: 5, mediaSsrc: ssrc },
        ),
      ]),
    );
    expect(stream).toMatchObject({
      cname: 'me',
      rttMs: { mean: 80 },
      notes: [],
      breakers: { verdict: 'ok' },
    });
    expect(stream.rtcp).toMatchObject({
      senderReports: 1,
      reportedLost: -2,
      worstLossFraction: 0.25,
      nackedPackets: 2,
      keyFrameRequests: 1,
    });
  });

  it('shows a timeout for sure when reports stop', async () => {
    const { breakers } = await streamOf(byTime(call(1500), reports(2)));
    expect(breakers).toMatchObject({
      verdict: 'tripped',
      warnings: [{ time: 20 }],
      trips: [{ rule: 'rtcp-timeout', time: 25, doubt: null }],
    });
  });

  it('leaves a timeout in doubt when nothing ever came back', async () => {
    const stream = await streamOf(call(1000));
    expect(stream.breakers).toMatchObject({
      verdict: 'uncertain',
      trips: [{ doubt: expect.stringContaining('direction') }],
    });
    expect(codes(stream)).toEqual(['no-reports']);
  });

  it.each([
    ['an 80-bit tag', bytes('80000001', Buffer.alloc(10, 0x11))],
    ['AES-GCM', bytes(Buffer.alloc(16, 0x11), '80000001')],
  ])('claims no trip and no figures when it is encrypted with %s', async (_name, trailer) => {
    const sealed = range(4, 1).map((n) =>
      frame(5000 * n, bytes('81c90007 00000005', Buffer.alloc(44, 0x35 + n), trailer), BACK),
    );
    const stream = await streamOf(byTime(call(1500), sealed));
    expect(stream).toMatchObject({
      rttMs: null,
      rtcp: { receiverReports: 0 },
      breakers: { verdict: 'unknown', trips: [] },
    });
    expect(codes(stream)).toEqual(['encrypted-rtcp']);
  });

  it('is read as far as the snap length kept it', async () => {
    const stream = await streamOf(pcap(byTime(call(1500), reports(6)), { snap: 96 }));
    expect(stream).toMatchObject({ rtcp: { receiverReports: 6 }, breakers: { verdict: 'ok' } });
    expect(codes(stream)).toContain('cut-rtcp');
  });

  it('is reported on when its RTP is not in the capture', async () => {
    const report = await analyze(reports(3));
    expect(report).toMatchObject({
      streams: [],
      absentStreams: [{ ssrc, sourceHost: '10.0.0.1', rtcp: { receiverReports: 3 } }],
    });
  });
});

describe('CCFB in a capture', () => {
  it.each(['count', 'count-minus-one'])(
    'is summed up once for each packet, in the %s dialect',
    async (dialect) => {
      const [got, marked] = [packMetric(2, 10), packMetric(3, 10)];
      const ccfb = (beginSequence, ...metrics) => ({
        type: 'ccfb',
        ssrc: 5,
        dialect,
        reportTimestamp: 0,
        blocks: [{ ssrc, beginSequence, metrics: Uint16Array.from(metrics) }],
      });
      const stream = await streamOf(
        byTime(call(10), [back(100, ccfb(0, got, 0, 0, marked)), back(190, ccfb(2, got, marked, got))]),
      );
      expect(stream.ccfb).toEqual({ dialect, reports: 2, received: 4, lost: 1, ce: 1 });
    },
  );

  it.skipIf(lacksShared)('matches what was dropped on the way to Chromium', async () => {
    const { runs } = JSON.parse(readFileSync(sharedPath('recordings/chromium-rtcp.json'), 'utf8'));
    const [{ sent, rtcp, inbound }] = runs;
    const startMs = sent[0].t;
    const media = sent
      .filter(({ action }) => action !== 'dropped')
      .map(({ t, ssrc, seq, rtpTs, size }) =>
        frame(t - startMs, audio(seq, { ssrc, timestamp: rtpTs, bytes: size, payloadType: 96 })),
      );
    const { streams } = await analyze(
      byTime(
        media,
        rtcp.map(({ t, hex }) => frame(t - startMs, bytes(hex), BACK)),
      ),
    );
    expect(streams).toHaveLength(inbound.length);
    for (const stream of streams) {
      const dropped = sent.filter(({ ssrc, action }) => ssrc === stream.ssrc && action === 'dropped').length;
      expect(stream).toMatchObject({ lost: dropped, ccfb: { dialect: 'count', lost: dropped } });
    }
  });
});
