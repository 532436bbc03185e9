import { describe, expect, it } from 'vitest';
import { bytesOf, call, hex, losing, mediaRow, randomly, repairedCall } from './call.js';

const isNack = ({ packets }) => packets.some(({ type }) => type === 'nack');
const nack = (sequences, mediaSsrc = 1) => ({ type: 'nack', ssrc: 9, mediaSsrc, sequences });
const range = (from, count) => Array.from({ length: count }, (_, i) => from + i);

describe('between send and receive', () => {
  it('a clean path has nothing held and nothing added', async () => {
    const c = await repairedCall();
    await c.stream(3000);
    await c.wait(1000);
    expect(hex(c.played)).toEqual(hex(c.sent));
    expect([Math.max(...c.addedMs()), c.repairs(), c.near.drops(), c.far.drops()]).toEqual([0, [], {}, {}]);
  });

  it.each([
    ['the very first', [0]],
    ['a run', range(40, 12)],
    ['the last twelve', range(88, 12)],
  ])('%s is resent once', async (_, lost) => {
    const c = await repairedCall({ forward: losing(...lost) });
    await c.stream(1000);
    await c.wait(1000);
    expect(hex(c.played)).toEqual(hex(c.sent));
    expect(c.repairs()).toHaveLength(lost.length);
    expect(mediaRow(c.far)).toMatchObject({ repairedPackets: lost.length, residualLossFraction: 0 });
  });

  it('CCFB alone is enough, also when a copy is lost', async () => {
    const [lost, lostCopy] = [losing(20, 21, 99), new Set([1])];
    let copies = 0;
    const forward = (packet) => lost(packet) || (packet.kind === 'retransmission' && lostCopy.has(++copies));
    const c = await repairedCall({ forward, back: isNack });
    await c.stream(1000);
    await c.wait(1000);
    expect(hex(c.played)).toEqual(hex(c.sent));
  });

  it('padding, CSRCs, extensions and a wrap come back as they were', async () => {
    const c = await repairedCall({ forward: losing(65_535, 0) });
    c.packet({ sequence: 65_500 });
    const extensions = [{ id: 3, data: new Uint8Array([1, 2, 3]) }];
    await c.stream(1000, 10, [{ paddingBytes: 8, csrcs: [5], extensions, marker: true }]);
    await c.wait(100);
    expect(hex(c.played)).toEqual(hex(c.sent));
  });

  it('a packet with one round left gets several copies', async () => {
    const c = await repairedCall({ rttMs: 120, forward: losing(150), send: { latency: '200ms' } });
    await c.stream(2000);
    expect(c.repairs().length).toBeGreaterThan(1);
    expect(new Set(c.repairs().map(({ timeMs }) => timeMs)).size).toBe(1);
  });

  it('what cannot arrive in time is not resent, and the latency that would do is named', async () => {
    const c = await repairedCall({ rttMs: 300, forward: losing(150), send: { latency: '100ms' } });
    await c.stream(3000);
    expect(c.repairs().filter(({ kind }) => kind === 'retransmission')).toEqual([]);
    for (const end of [c.near, c.far])
      expect(end.events('latency.short')).toMatchObject([{ latencyMs: 100, rttMs: 300, neededMs: 750 }]);

    const advised = await repairedCall({ rttMs: 300, forward: losing(150), send: { latency: '750ms' } });
    await advised.stream(3000);
    await advised.wait(200);
    expect([hex(advised.played), advised.near.events('latency.short')]).toEqual([hex(advised.sent), []]);
  });

  it.each([
    [undefined, undefined, 400],
    ['200ms', undefined, 200],
    [undefined, '200ms', 200],
    ['900ms', '200ms', 900],
    ['200ms', '900ms', 900],
  ])('a latency of %s at the sender and %s at the receiver makes %i ms', async (near, far, latencyMs) => {
    const c = await repairedCall({ send: near && { latency: near }, receive: far && { latency: far } });
    await c.stream(200);
    expect([mediaRow(c.near).latencyMs, mediaRow(c.far).latencyMs]).toEqual([latencyMs, latencyMs]);
  });

  it('a path that reorders costs few copies', async () => {
    const isLate = randomly(0.1, 1);
    const c = await repairedCall({ forward: () => (isLate() ? 25 : 0) });
    await c.stream(5000, 5);
    await c.wait(100);
    expect(hex(c.played)).toEqual(hex(c.sent));
    expect(bytesOf(c.repairs()) / bytesOf(c.sent)).toBeLessThan(0.02);
  });
});

describe('as a good citizen', () => {
  it.each([
    ['another rtpipe', 'receive'],
    ['a plain receiver', 'receiver'],
  ])('a flood of NACKs from %s adds at most the budget', async (_, farEnd) => {
    const c = await call();
    await c[farEnd]();
    await c.send();
    const flood = c.clock.every(10, () => c.farEndSays(nack(range(Math.max(0, c.sent.length - 40), 60))));
    await c.stream(4000, 10, [{ bytes: 1000 }]);
    flood.cancel();
    const load = bytesOf(c.forward) / bytesOf(c.sent);
    expect(load).toBeGreaterThan(1.1);
    expect(load).toBeLessThan(1.53);
  });

  it('a receiver without repair gets none, and the packets as they were', async () => {
    const c = await call({ forward: losing(50), rttMs: 500 });
    await c.receiver();
    await c.send();
    await c.stream(3000);
    await c.wait(500);
    expect(hex(c.played)).toEqual(hex(c.sent.toSpliced(50, 1)));
    expect([Math.max(...c.addedMs()), c.repairs()]).toEqual([0, []]);
  });

  it("a plain receiver's NACK is answered from the history, and the rest goes to the encoder", async () => {
    const c = await call({ forward: losing(95) });
    await c.receiver();
    await c.send();
    await c.stream(1000);
    await c.wait(30);
    c.playerSays(nack([95, 60_000]));
    await c.wait(100);
    expect(hex(c.played.slice(-1))).toEqual(hex([c.sent[95]]));
    expect(c.asked.filter(({ type }) => type === 'nack')).toMatchObject([{ sequences: [60_000] }]);
  });

  it('a receiver that has said BYE is not knocked for', async () => {
    const c = await repairedCall();
    await c.stream(2000, 10, [{ bytes: 1200 }]);
    await c.far.stop();
    await c.stream(2000, 10, [{ bytes: 1200 }]);
    expect(c.repairs()).toEqual([]);
  });

  it('a dead path gets empty retransmissions, which the player never sees', async () => {
    const isDead = ({ timeMs }) => timeMs > 2000 && timeMs < 4000;
    const c = await repairedCall({ forward: isDead, back: isDead });
    await c.stream(5000, 10, [{ bytes: 1200 }]);
    const knocks = c.repairs().filter(({ payloadBytes }) => payloadBytes === 0);
    expect(knocks.length).toBeGreaterThan(30);
    expect(knocks.at(-1).timeMs).toBeLessThan(4200);
    expect(new Set(c.played.map(({ kind }) => kind))).toEqual(new Set(['media']));
    expect(c.far.drops()['invalid-repair']).toBeUndefined();
  });

  it('a receiver that is replaced by a plain one stops the repair', async () => {
    const c = await repairedCall({ forward: randomly(0.05, 1), rttMs: 200, send: { latency: '100ms' } });
    await c.stream(3000);
    expect(c.repairs().length).toBeGreaterThan(0);
    await c.far.stop();
    await c.stream(2000);
    await c.receiver();
    await c.stream(4000);
    expect(new Set(c.played.map(({ kind }) => kind))).toEqual(new Set(['media']));
    expect(c.played.at(-1).timeMs).toBeGreaterThan(8500);
  });
});
