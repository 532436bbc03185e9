import { describe, expect, it } from 'vitest';
import { packetsOf, play, pushRtcp, range } from '../feedback/support.js';
import { gapsMs, mean, sdes, shapes, sr } from './support.js';
import { blocksOf, from, pushFeedback, start, told } from './receiving.js';

describe('receiver reports', () => {
  it('reports loss, the last SR and the time since, and shows the figures', async () => {
    const t = await start();
    await play(t, from(0xffff_fff0), [65_534, 65_535, 1]);
    pushRtcp(t, 'rtcp', [sr(0xffff_fff0), sdes(0xffff_fff0, 'alice')], '10.0.0.1:5000');
    expect(t.pipeline.streams()).toMatchObject([{ cname: 'alice', lossFraction: 0.25, jitterMs: 0 }]);
    await t.advance(3100);
    const [first] = t.pull('out');
    const delaySinceLastSr = Math.floor((first.timeMs - 60) * 65.536);
    expect(blocksOf([first])).toEqual([
      {
        ssrc: 0xffff_fff0,
        fractionLost: 64,
        cumulativeLost: 1,
        highestSequence: 65_537,
        jitter: 0,
        lastSr: 0x5678_8000,
        delaySinceLastSr,
      },
    ]);
  });

  it('keeps reporting on a silent stream about every 5 s, until the stream ends', async () => {
    const [t, stream] = [await start(), from(1)];
    await play(t, stream, range(0, 200), { gapMs: 0 });
    await t.advance(1_000_000);
    const sent = t.pull('out');
    expect(new Set(shapes(sent))).toEqual(new Set(['rr,sdes']));
    expect(blocksOf(sent).at(-1)).toMatchObject({ highestSequence: 199, lastSr: 0, delaySinceLastSr: 0 });
    expect(mean(gapsMs(sent))).toBeCloseTo(5000, -2.7);
    stream.end();
    expect(await told(t)).toEqual({});
  });

  it('uses the reduced minimum when asked', async () => {
    const t = await start({ reducedMinimum: true });
    // 900 bytes with headers, 100 times a second: 720 kbit/s.
    await play(t, from(1), range(0, 4000), { gapMs: 10, bytes: 872 });
    expect(mean(gapsMs(t.pull('out')))).toBeCloseTo(500, -2);
  });

  it('keeps regular reports within half and one and a half of trr-int', async () => {
    const t = await start({ trrInterval: '1s' });
    await play(t, from(1), range(0, 1000), { gapMs: 100 });
    const gaps = gapsMs(t.pull('out'));
    expect(gaps.filter((ms) => ms < 500 || ms > 1500)).toEqual([]);
    expect(mean(gaps)).toBeCloseTo(1000, -2.3);
  });

  it('reports every one of 3,000 streams in each interval, within the MTU, lossy ones first', async () => {
    const t = await start();
    const lossy = { 2999: [0, 9], 1500: [0, 2] };
    for (const ssrc of range(0, 3000)) await play(t, from(ssrc), lossy[ssrc] ?? [0, 1], { gapMs: 0 });
    await t.advance(3100);
    const sent = t.pull('out');
    const ssrcs = blocksOf(sent).map(({ ssrc }) => ssrc);
    expect([ssrcs.slice(0, 2), new Set(ssrcs).size]).toEqual([[2999, 1500], 3000]);
    expect(Math.max(...sent.map(({ data }) => data.length))).toBeLessThanOrEqual(1200);
    expect(shapes(sent)[0]).toBe('rr,rr,sdes');
  });

  it('takes streams in turn when it cannot afford a block for each, though one is always lossy', async () => {
    const t = await start();
    const streams = range(0, 10).map((ssrc) => from(ssrc));
    for (const i of range(0, 20)) {
      for (const stream of streams)
        await play(t, stream, [stream.ssrc === 7 ? 2 * i : i], { gapMs: 500, bytes: 20 });
    }
    const ssrcs = blocksOf(t.pull('out')).map(({ ssrc }) => ssrc);
    expect(new Set(ssrcs).size).toBe(10);
    expect(ssrcs.filter((ssrc) => ssrc === 7).length).toBeGreaterThan(ssrcs.length / 10);
  });

  it('adds XR ECN summaries, and sends ECN feedback on the first mark, on CE and on loss', async () => {
    const [t, stream] = [await start({ ecnReports: true }), from(1)];
    const early: any[] = [];
    for (const [sequence, ecn] of [
      [0, 0],
      [1, 2],
      [2, 2],
      [3, 3],
      [3, 1],
      [6, 0],
    ]) {
      await play(t, stream, [sequence], { ecn, gapMs: 150 });
      early.push(packetsOf(t.pull('out'), 'ecn')[0]?.highestSequence);
    }
    expect(early).toEqual([undefined, 1, undefined, 3, undefined, 6]);
    await t.advance(2200);
    const sent = t.pull('out');
    expect(shapes(sent)).toEqual(['rr,sdes,xr']);
    expect(packetsOf(sent, 'xr')[0].blocks[0].summaries).toEqual([
      { mediaSsrc: 1, counts: { ect0: 2, ect1: 1, ce: 1, notEct: 2, lost: 2, duplicates: 1 } },
    ]);
  });

  it('takes another SSRC when a stream has its own, and says BYE to the old one', async () => {
    const t = await start();
    await play(t, from(1), range(0, 160));
    const { ssrc } = packetsOf(t.pull('out'), 'rr')[0];
    await play(t, from(ssrc), [1]);
    expect(packetsOf(t.pull('out'), 'bye')).toEqual([{ type: 'bye', ssrcs: [ssrc] }]);
    await t.advance(6200);
    expect(packetsOf(t.pull('out'), 'rr')[0].ssrc).not.toBe(ssrc);
    expect(t.events('ssrc.collision')).toMatchObject([{ ssrc }]);
  });

  it('does not take, after a collision, an SSRC that another stream has', async () => {
    /** The SSRC that the receiver moves to. With one seed, it draws the same numbers each time. */
    async function afterCollision(...others) {
      const t = await start();
      for (const ssrc of [1, ...others]) await play(t, from(ssrc), range(0, 5), { gapMs: 0 });
      await t.advance(3100);
      await play(t, from(packetsOf(t.pull('out'), 'rr')[0].ssrc), [1]);
      await t.advance(6200);
      return packetsOf(t.pull('out'), 'rr').at(-1).ssrc;
    }
    const firstChoice = await afterCollision();
    expect(await afterCollision(2)).toBe(firstChoice);
    expect(await afterCollision(firstChoice)).not.toBe(firstChoice);
  });

  it("counts the peer's RTCP in the average size, and so in the interval", async () => {
    const t = await start({ rtcpBandwidth: '640bit/s' });
    await play(t, from(1), [0]);
    for (let i = 0; i < 8000; i++) {
      pushRtcp(t, 'rtcp', [sr(1), sdes(1, 'x'.repeat(255))], '10.0.0.1:5000');
      await t.advance(250);
    }
    // An SR of 28 bytes, SDES of 268 and headers of 28. Two members share 80 bytes a second.
    expect(mean(gapsMs(t.pull('out'))) / 1000).toBeCloseTo((2 * 324) / 80, 0);
  });

  it('says BYE when it stops, but only to peers that it has spoken to', async () => {
    const t = await start();
    await play(t, from(1), range(0, 160));
    await play(t, from(2, '10.0.0.2:5000'), range(0, 5));
    t.pull('out');
    await t.stop();
    const sent = t.pull('out');
    expect([shapes(sent), sent[0].to?.text]).toEqual([['rr,sdes,bye'], '10.0.0.1:5000']);
  });
});

describe('what a receiver passes on', () => {
  it('sends feedback under its own SSRC, alone or in a compound', async () => {
    for (const reducedSize of [true, false]) {
      const t = await start({ reducedSize });
      await play(t, from(1), range(0, 160));
      const { ssrc } = packetsOf(t.pull('out'), 'rr')[0];
      pushFeedback(t);
      const sent = t.pull('out');
      expect(shapes(sent)).toEqual([reducedSize ? 'ccfb' : 'rr,sdes,ccfb']);
      expect([packetsOf(sent, 'ccfb')[0].ssrc, blocksOf(sent).length]).toEqual([ssrc, reducedSize ? 0 : 1]);
    }
  });

  it('sends one early packet, holds the next for its slot, and discards what would be too late', async () => {
    // Two members and 80-byte packets: T_rr averages 200 ms at the first bandwidth, and 2 s at the second.
    for (const [rtcpBandwidth, later] of [
      ['6400bit/s', ['ccfb,ccfb']],
      ['640bit/s', []],
    ] as const) {
      const t = await start({ rtcpBandwidth });
      await play(t, from(1), range(0, 10), { gapMs: 0 });
      for (let i = 0; i < 3; i++) pushFeedback(t);
      await t.advance(160);
      expect(shapes(t.pull('out'))).toEqual(['ccfb']);
      await t.advance(340);
      expect([shapes(t.pull('out')), t.drops()]).toEqual([
        later,
        later.length ? {} : { 'rtcp-bandwidth': 2 },
      ]);
    }
  });

  it("gives the player SRs and the encoder's BYE, and nothing else", async () => {
    const t = await start();
    const push = (...packets) => pushRtcp(t, 'rtcp', packets, '10.0.0.1:5000');
    const rr = { type: 'rr', ssrc: 1, reports: [] };
    const first = push(sr(1), sdes(1, 'a'));
    await play(t, from(1), range(0, 10));
    push(rr, sdes(1, 'a'), { type: 'pli', ssrc: 1, mediaSsrc: 2 });
    push(rr, { type: 'bye', ssrcs: [99] });
    push(rr, { type: 'bye', ssrcs: [1], reason: 'done' });
    const forwarded = t.pull('forward');
    expect([forwarded[0].data, shapes(forwarded)]).toEqual([first.data, ['sr,sdes', 'rr,bye']]);
    expect(packetsOf(forwarded, 'bye')).toEqual([{ type: 'bye', ssrcs: [1], reason: 'done' }]);
    expect(await told(t)).toEqual({});
  });

  it("relays the player's PLI, FIR and NACK to the right peer, and drops its RRs", async () => {
    const t = await start();
    await play(t, from(1), range(0, 5));
    await play(t, from(2, '10.0.0.2:5000'), range(0, 5));
    pushRtcp(t, 'player', [
      { type: 'rr', ssrc: 5, reports: [] },
      { type: 'pli', ssrc: 5, mediaSsrc: 2 },
      { type: 'fir', ssrc: 5, requests: [{ ssrc: 1, sequence: 1 }] },
      { type: 'nack', ssrc: 5, mediaSsrc: 1, sequences: [3] },
    ]);
    const sent = t.pull('out');
    expect(shapes(sent)).toEqual(['pli', 'fir', 'nack']);
    expect(sent.map(({ to }) => to?.host)).toEqual(['10.0.0.2', '10.0.0.1', '10.0.0.1']);
  });
});
