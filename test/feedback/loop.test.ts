import { describe, expect, it } from 'vitest';
import { call } from './call.js';

const STEP_MS = 1000 / 1024;

describe('a sender and a receiver on an emulated path', () => {
  it("measures the path's delay and round trip from CCFB", async () => {
    const t = await call();
    await t.advance(10_000);
    const results = t.pull('results');
    expect(results.length).toBeGreaterThan(400);
    expect(results.filter((r) => !r.received || Math.abs(r.delayMs - 20) > STEP_MS + 0.05)).toEqual([]);
    const row = t.pipeline.streams().find(({ stream }) => stream.startsWith('tx/'));
    expect(row).toMatchObject({ lossFraction: 0, ceFraction: 0, rttMs: expect.closeTo(50.5, 0) });
    expect(t.drops()).toEqual({});
    expect(t.events('feedback.missed')).toEqual([]);
  });

  it('shows the queue, the loss and the round trip of an overloaded path', async () => {
    const t = await call({
      source: { media: 'audio', rate: '400kbit/s' },
      up: { buffer: '200ms', changes: [{ at: '2s', capacity: '300kbit/s' }] },
    });
    await t.advance(20_000);
    const row = t.pipeline.streams().find(({ stream }) => stream.startsWith('tx/'));
    expect(row.lossFraction).toBeCloseTo(0.27, 1);
    expect(row.queueDelayMs).toBeGreaterThan(170);
    expect(row.queueDelayMs).toBeLessThan(240);
    expect(row.rttMs - row.queueDelayMs).toBeCloseTo(50, -1.5);
  });

  it('sends CCFB alone in its datagram, and RRs about every 5 s', async () => {
    const t = await call();
    await t.advance(60_000);
    const shapes = t.pull('feedback').map(({ packets }) => packets.map(({ type }) => type).join());
    expect(new Set(shapes)).toEqual(new Set(['ccfb', 'rr,sdes']));
    expect(shapes.filter((shape) => shape === 'ccfb').length).toBeGreaterThan(1150);
    expect(shapes.filter((shape) => shape === 'rr,sdes').length).toBeCloseTo(12, -0.7);
  });

  it("keeps the sender's own BYE from the player", async () => {
    const t = await call();
    await t.advance(10_000);
    const arrived = t.watch('rxRtcp.out');
    await t.stop();
    const types = (datagrams) => datagrams.flatMap(({ packets }) => packets.map(({ type }) => type));
    expect(types(arrived)).toContain('bye');
    expect(new Set(types(t.pull('player')))).toEqual(new Set(['sr', 'sdes']));
  });

  it('keeps feedback within a share of the media rate', async () => {
    const t = await call({ source: { media: 'audio', rate: '64kbit/s' }, generator: { share: '2%' } });
    const [media, feedback] = [t.watch('rx.out'), t.watch('generator.out')];
    await t.advance(60_000);
    const wireBytes = (datagrams) => datagrams.reduce((sum, { data }) => sum + data.length + 28, 0);
    expect(wireBytes(feedback) / wireBytes(media)).toBeLessThan(0.0202);
    expect(wireBytes(feedback) / wireBytes(media)).toBeGreaterThan(0.017);
    expect(t.pull('results').length).toBeGreaterThan(media.length - 35);
    expect(t.events('feedback.missed').filter(({ time }) => time > 1)).toEqual([]);
  });

  it('keeps feedback within an agreed RTCP bandwidth, by RFC 4585', async () => {
    const t = await call({ rr: { rtcpBandwidth: '16kbit/s', reducedSize: false } });
    await t.advance(60_000);
    const sent = t.pull('feedback');
    const bitsPerSecond = (sent.reduce((sum, { data }) => sum + data.length + 28, 0) * 8) / 60;
    // The two members share it equally.
    expect(bitsPerSecond).toBeLessThan(8000 * 1.05);
    expect(bitsPerSecond).toBeGreaterThan(8000 * 0.8);
    expect(sent.some(({ packets }) => packets.filter(({ type }) => type === 'ccfb').length > 1)).toBe(true);
    expect(t.drops()).toEqual({});
  });

  it('gives the same results in the count-minus-one dialect', async () => {
    const [usual, other] = [await call(), await call({ generator: { dialect: 'count-minus-one' } })];
    await usual.advance(3000);
    await other.advance(3000);
    expect(other.pull('feedback').at(-1).packets[0].dialect).toBe('count-minus-one');
    const brief = (t) => t.pull('results').map(({ sequence, delayMs }) => [sequence, delayMs]);
    expect(brief(other)).toEqual(brief(usual));
  });
});
