import { describe, expect, it } from 'vitest';
import { packetsOf, play, pushRtcp, range, totalBytes } from '../feedback/support.js';
import { gapsMs, sdes, shapes, sr } from './support.js';
import { blocksOf, ccfb, from, pushFeedback, start, told } from './receiving.js';

describe("a receiver's peers", () => {
  it.each([
    [true, '10.0.0.1:5000', '10.0.0.9:5004'],
    [false, '10.0.0.1:5001', '10.0.0.9:5005'],
  ])('with mux %s, are answered at %s until their RTCP shows where', async (mux, to, local) => {
    const t = await start({ mux });
    await play(t, from(1), range(0, 160));
    expect(t.pull('out').map((d) => [d.to?.text, d.from?.text])).toEqual([[to, local]]);
    pushRtcp(t, 'rtcp', [sr(1)], '10.0.0.1:41234', '10.0.0.9:5005');
    pushFeedback(t);
    expect(t.pull('out').map((d) => [d.to?.text, d.from?.text])).toEqual([
      ['10.0.0.1:41234', '10.0.0.9:5005'],
    ]);
  });

  it('cannot be redirected from another host', async () => {
    const t = await start();
    await play(t, from(1), range(0, 10));
    pushRtcp(t, 'rtcp', [sr(1), { type: 'bye', ssrcs: [1] }], '10.6.6.6:5000');
    expect(await told(t)).toEqual({ '10.0.0.1:5000': [9] });
    expect(packetsOf(t.pull('forward'), 'bye')).toEqual([]);
  });

  it('are told apart by port when two on one host use one SSRC, even with SRs ahead of the media', async () => {
    const t = await start({ mux: false });
    for (const port of [5001, 6001]) pushRtcp(t, 'rtcp', [sr(1)], `10.0.0.1:${port}`);
    await play(t, from(1, '10.0.0.1:5000'), range(0, 5));
    await play(t, from(1, '10.0.0.1:6000'), range(70, 75));
    for (const port of [6001, 5001]) pushRtcp(t, 'rtcp', [sr(1)], `10.0.0.1:${port}`);
    expect(await told(t)).toEqual({ '10.0.0.1:5001': [4], '10.0.0.1:6001': [74] });
  });

  it('are told apart by RTP timestamp when their RTCP ports say nothing', async () => {
    const t = await start({ mux: false });
    await play(t, from(1, '10.0.0.1:5000'), range(0, 5), { timestamp: 1000 });
    await play(t, from(1, '10.0.0.1:6000'), range(70, 75), { timestamp: 9_000_000 });
    pushRtcp(t, 'rtcp', [sr(1, { rtpTimestamp: 9_000_100 })], '10.0.0.1:40000');
    pushRtcp(t, 'rtcp', [sr(1, { rtpTimestamp: 1100 })], '10.0.0.1:41000');
    expect(await told(t)).toEqual({ '10.0.0.1:41000': [4], '10.0.0.1:40000': [74] });
  });

  it('hear only of the new stream when a NAT rebinds their RTP port alone', async () => {
    const t = await start({ mux: false });
    await play(t, from(1, '10.0.0.1:5000'), range(0, 10));
    pushRtcp(t, 'rtcp', [sr(1)], '10.0.0.1:5001');
    await play(t, from(1, '10.0.0.1:7000'), range(10, 60));
    pushRtcp(t, 'rtcp', [sr(1)], '10.0.0.1:5001');
    expect(await told(t)).toEqual({ '10.0.0.1:5001': [59] });
  });

  it('are followed when a NAT rebinds their RTCP port alone', async () => {
    const [t, stream] = [await start({ mux: false }), from(1)];
    for (const [i, port] of [5001, 7001, 7001].entries()) {
      await play(t, stream, range(i * 50, i * 50 + 50), { gapMs: 100 });
      pushRtcp(t, 'rtcp', [sr(1)], `10.0.0.1:${port}`);
    }
    expect(await told(t)).toEqual({ '10.0.0.1:7001': [149] });
  });

  it('get an answer within half a second when they send only SRs', async () => {
    const t = await start();
    for (const packets of [[sr(1), sdes(1, '0123456789abcdef')], [sr(1)]]) {
      pushRtcp(t, 'rtcp', packets, '10.0.0.1:5001', '10.0.0.9:5005');
      await t.advance(500);
      const sent = t.pull('out');
      expect(sent).toMatchObject([{ to: { text: '10.0.0.1:5001' }, from: { text: '10.0.0.9:5005' } }]);
      expect(shapes(sent)).toEqual([packets.length === 2 ? 'rr,sdes' : 'rr']);
      await t.advance(4500);
    }
  });

  it('are still answered during a flood of SRs from other addresses, which gains nothing', async () => {
    const t = await start();
    const got = range(0, 3000).map((i) => pushRtcp(t, 'rtcp', [sr(i)], `10.1.${i >> 8}.${i & 255}:9`));
    got.push(pushRtcp(t, 'rtcp', [sr(1)], '10.0.0.1:5001'));
    await t.advance(60_000);
    const sent = t.pull('out');
    expect(sent.filter(({ to }) => to?.text === '10.0.0.1:5001').length).toBe(1);
    expect(totalBytes(sent)).toBeLessThanOrEqual(totalBytes(got) / 2);
  });

  it('never get more than half the bytes they sent, whatever the options and the feedback', async () => {
    const t = await start({ reducedSize: false, ecnReports: true, trrInterval: '10ms' });
    const [got, streams] = [[] as any[], range(0, 5).map((ssrc) => from(ssrc))];
    for (const i of range(0, 300)) {
      got.push(...(await play(t, streams[i % 5], [i * 500], { bytes: 12, ecn: 3 })));
      pushFeedback(t, ccfb(400));
    }
    await t.advance(60_000);
    await t.stop();
    const bytes = totalBytes(t.pull('out'));
    expect([bytes > 0, bytes <= totalBytes(got) / 2]).toEqual([true, true]);
    expect(t.drops()['reply-budget']).toBeGreaterThanOrEqual(300);
  });

  it('get all their CCFB, however many packets are asked for', async () => {
    const t = await start();
    const stream = from(1);
    for (const i of range(0, 50)) {
      // 172 bytes pay for a third of that in CCFB: 12 + 8 + 2 * 18.
      await play(t, stream, [i * 500], { bytes: 172 });
      for (const sequence of range(0, 10))
        pushFeedback(t, { type: 'nack', ssrc: 0, mediaSsrc: 1, sequences: [sequence] });
      pushFeedback(t, ccfb(18));
    }
    const sent = t.pull('out');
    expect(packetsOf(sent, 'ccfb')).toHaveLength(50);
    expect(packetsOf(sent, 'nack')).toHaveLength(Math.floor((50 * 172) / 8 / 16));
  });

  it('get reports well within the RTCP timeout for 15 bytes of audio every 400 ms', async () => {
    const t = await start();
    await play(t, from(1), range(0, 300), { gapMs: 400, bytes: 15 });
    expect(Math.max(...gapsMs(t.pull('out').filter((d) => blocksOf([d]).length === 1)))).toBeLessThan(6200);
  });
});
