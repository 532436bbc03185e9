import { describe, expect, it } from 'vitest';
import { fromHex } from '../support/packets.js';
import { block, PEER, rr, startCall } from './call.js';

describe('the RTCP timeout', () => {
  it('ceases 15 s after the last report, and says why', async () => {
    const call = await startCall();
    await call.advance(12_000);
    call.path.back = false;
    await call.advance(20_000);

    const [trip, ...others] = call.trips();
    expect(others).toEqual([]);
    expect(trip).toMatchObject({
      rule: 'rtcp-timeout',
      ssrc: 1,
      stream: 'out/1',
      action: 'ceased',
      timeoutMs: 15_000,
    });
    expect(trip.time).toBeCloseTo(10.05 + 15, 1);
    expect(trip.message).toMatch(/rtpipe run receiver/);
    expect(call.events('breaker.warning').map(({ time }) => Math.round(time))).toEqual([20]);
    expect(await call.passedIn(5000)).toBe(0);
    expect(call.drops().tripped).toBeGreaterThan(500);
  });

  it('waits 15 s even for a peer that reported ten times a second', async () => {
    const call = await startCall({}, { reportMs: 100 });
    await call.advance(3000);
    call.path.back = false;
    await call.advance(20_000);
    expect(call.trips()[0].time).toBeCloseTo(2.95 + 15, 0);
  });

  it('is on unless it is switched off in so many words', async () => {
    const [usual, off] = [
      await startCall({}, { reportMs: 0 }),
      await startCall({ response: 'off' }, { reportMs: 0 }),
    ];
    expect(await usual.passedIn(60_000)).toBe(15 * 50 + 1);
    expect(await off.passedIn(60_000)).toBe(60 * 50 + 1);
    expect(off.events('breaker.warning')).toEqual([]);
    expect(off.events('warning')).toMatchObject([{ code: 'breakers-off' }]);
    expect(off.status().breaker).toBe('off');
  });

  it('resumes once reports return, but no sooner than the triggering interval', async () => {
    const call = await startCall({}, { back: false, forward: false, omitsSilent: true });
    await call.advance(16_000);
    Object.assign(call.path, { back: true, forward: true });
    expect(await call.passedIn(13_900)).toBe(0);
    await call.advance(120_000);

    expect(call.events('breaker.resumed')).toMatchObject([
      { cause: 'reports', rule: 'rtcp-timeout', time: 30 },
    ]);
    expect(call.trips()).toHaveLength(1);
    expect(call.status()).toMatchObject({ breaker: 'ok', lossFraction: 0 });
  });

  it('stays ceased for as long as no report comes', async () => {
    const call = await startCall({}, { back: false });
    await call.advance(16_000);
    expect(await call.passedIn(103_000)).toBe(0);
    call.path.back = true;
    await call.advance(2000);
    expect(call.events('breaker.resumed')[0].time).toBeCloseTo(120.1, 0);
  });

  it('does not flap for ever when only the forward path is dead', async () => {
    const call = await startCall({}, { forward: false, omitsSilent: true });
    await call.advance(200_000);
    expect(call.trips().map(({ rule }) => rule)).toEqual(['rtcp-timeout', 'media-timeout']);
    expect(await call.passedIn(60_000)).toBe(0);
  });

  it('resumes for a receiver that still reports on an earlier life of the stream, but not for ever', async () => {
    const call = await startCall({}, { reportMs: 0 });
    call.clock.every(4000, () => call.receive(rr([block({ highestSequence: 30_000 })])));
    await call.advance(120_000);
    expect(call.events('breaker.resumed')).toMatchObject([{ cause: 'reports', time: 30 }]);
    expect(call.trips().map(({ rule }) => rule)).toEqual(['rtcp-timeout', 'media-timeout']);
  });

  it('does not count a pause, though reports leave the stream out meanwhile', async () => {
    const call = await startCall({}, { omitsSilent: true });
    await call.advance(12_000);
    call.source.paused = true;
    await call.advance(300_000);
    call.source.paused = false;
    await call.advance(30_000);
    expect([...call.trips(), ...call.events('breaker.warning')]).toEqual([]);
  });

  it('spares a stream that sends one packet in 20 s, yet stops one that is never answered', async () => {
    const sources = [{ frameMs: 20_000 }];
    const [answered, alone] = [
      await startCall({}, { sources, omitsSilent: true }),
      await startCall({}, { sources, reportMs: 0 }),
    ];
    await answered.advance(600_000);
    await alone.advance(100_000);
    expect(answered.trips()).toEqual([]);
    expect(alone.trips()).toMatchObject([{ rule: 'rtcp-timeout' }]);
  });

  it('is held off by a report on any SSRC of the 5-tuple', async () => {
    const sources = [1, 2, 3, 4, 5, 6, 7, 8].map((ssrc) => ({ ssrc, frameMs: 100 }));
    const call = await startCall({}, { sources, maxBlocks: 1 });
    await call.advance(130_000);
    expect(call.trips()).toEqual([]);

    call.path.back = false;
    await call.advance(16_000);
    expect(
      call
        .trips()
        .map(({ ssrc }) => ssrc)
        .sort(),
    ).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  });

  it('counts reduced-size feedback as a received packet', async () => {
    const transportCc = fromHex('8fcd0004 0000beef 00000001 00000000 00000000');
    const kinds = [
      { type: 'pli', ssrc: PEER, mediaSsrc: 1 },
      { type: 'nack', ssrc: PEER, mediaSsrc: 1, sequences: [1000] },
      { type: 'fir', ssrc: PEER, requests: [{ ssrc: 1, sequence: 1 }] },
      { type: 'raw', packetType: 205, format: 15, data: transportCc },
      {
        type: 'ccfb',
        ssrc: PEER,
        dialect: 'count',
        reportTimestamp: 0,
        blocks: [{ ssrc: 1, beginSequence: 1000, metrics: Uint16Array.of(0x8000) }],
      },
    ];
    const call = await startCall({}, { reportMs: 0 });
    for (const feedback of kinds) {
      await call.advance(14_000);
      call.receive(feedback);
    }
    await call.advance(14_000);
    expect(call.trips()).toEqual([]);
  });

  it('is not held off by RTCP about other streams, or about packets never sent', async () => {
    const call = await startCall({}, { reportMs: 0 });
    call.clock.every(4000, () => {
      call.receive({ type: 'pli', ssrc: PEER, mediaSsrc: 99 });
      call.receive(rr([block({ ssrc: 99, highestSequence: 1010 })]));
      call.receive(rr([block({ highestSequence: 30_000 })]));
      call.receive({ type: 'bye', ssrcs: [PEER] });
    });
    await call.advance(15_100);
    expect(call.trips()).toMatchObject([{ rule: 'rtcp-timeout', time: 15 }]);
  });

  it('accepts no longer RTCP interval than it is told to', async () => {
    const [usual, patient] = [
      await startCall({}, { reportMs: 20_000 }),
      await startCall({ maxReportInterval: '20s' }, { reportMs: 20_000 }),
    ];
    await usual.advance(16_000);
    await patient.advance(120_000);
    expect(usual.trips()).toHaveLength(1);
    expect(patient.trips()).toEqual([]);
    await expect(startCall({ maxReportInterval: '10min' })).rejects.toThrow(/at most 1min/);
  });

  it('warns of a T_rr_interval above 4 s', async () => {
    expect((await startCall({ trrInterval: '4s' })).events('warning')).toEqual([]);
    expect((await startCall({ trrInterval: '5s' })).events('warning')[0].message).toMatch(/above 4s/);
  });
});
