// Work on thousands of streams is done a slice at a time, and must come to the same as all at once.
import { describe, expect, it } from 'vitest';
import { VirtualClock } from '../../src/core/clock/virtual.js';
import { seededRandom } from '../../src/core/random.js';
import { RoundRobin } from '../../src/features/breakers/round-robin.js';
import { MediaShares } from '../../src/features/control/media-shares.js';
import { Share } from '../../src/features/control/share.js';
import { Ceilings } from '../../src/features/repair/ceilings.js';
import { PacketCopies } from '../../src/features/repair/packet-copies.js';
import { Agenda } from '../../src/features/repair/pipeline/agenda.js';
import { Line } from '../../src/media/line.js';
import { PerStream } from '../../src/media/per-stream.js';
import { Rota } from '../../src/media/rota.js';
import { makeStream } from '../../src/media/streams/standalone-stream.js';
import { BatchSize } from '../../src/net/native/batch-size.js';

const range = (length) => Array.from({ length }, (_, index) => index);

describe('a crowd of streams', () => {
  it('waits in line in the order that a Set would keep', () => {
    const items = range(7).map((name) => ({ name, ahead: undefined, behind: undefined }));
    const [line, set] = [new Line(), new Set()];
    const random = seededRandom(1, 'line');
    for (let step = 0; step < 500; step++) {
      const [item, action] = [items[Math.floor(7 * random())], random() < 0.6 ? 'add' : 'delete'];
      line[action](item);
      set[action](item);
      const names = [];
      for (let each = line.first; each; each = each.behind) names.push(each.name);
      expect([line.size, names]).toEqual([set.size, [...set].map(({ name }) => name)]);
    }
  });

  it('leaves its line once each in a round, though they join again and one goes meanwhile', () => {
    const items = range(4).map((name) => ({ name }));
    const line = new Line();
    for (const item of items) line.add(item);
    const names = [];
    for (const item of line.shiftEach()) {
      names.push(item.name);
      if (item.name % 2) line.add(item);
    }
    expect([names, line.size]).toEqual([[0, 1, 2, 3], 2]);
    const round = line.shiftEach();
    round.next();
    line.delete(items[3]);
    expect([...round]).toEqual([]);
  });

  it('has its last 16 MiB of played packets kept, and none given back that was written over', () => {
    const copies = new PacketCopies();
    // With its length, each takes 60,032 bytes of the ring, so 279 fit.
    const packetOf = (index) => new Uint8Array(60_000).fill(index);
    const tickets = range(700).map((index) => copies.add(packetOf(index)));
    const kept = tickets.map((ticket) => copies.get(ticket));
    expect(kept.findIndex((copy) => copy)).toBe(700 - 279);
    expect(kept.every((copy, index) => !copy || Buffer.compare(copy, packetOf(index)) === 0)).toBe(true);
  });

  it('is gone round once each, while some come and go', () => {
    const items = new Set(range(5));
    const rota = new Rota(items);
    expect(rota.take(2)).toEqual([0, 1]);
    items.add(5).delete(3);
    expect([rota.take(2), rota.isMidRound]).toEqual([[2, 4], true]);
    expect([rota.take(2), rota.isMidRound]).toEqual([[5], false]);
    expect(rota.take(2)).toEqual([0, 1]);
  });

  it("has each one's state found by stream and by SSRC, until it ends", () => {
    const streams = range(1000).map((ssrc) => makeStream({ ssrc }));
    const ended = [];
    const [own, other] = [
      new PerStream(
        ({ ssrc }) => ({ ssrc }),
        ({ ssrc }) => ended.push(ssrc),
      ),
      new PerStream(() => 'other'),
    ];
    const states = streams.map((stream) => (other.of(stream), own.of(stream)));
    expect(streams.every((stream, ssrc) => own.of(stream) === states[ssrc])).toBe(true);
    expect(own.sentBy(undefined, 700)).toBe(states[700]);
    streams[700].end();
    expect([own.peek(streams[700]), own.sentBy(undefined, 700), ended]).toEqual([
      undefined,
      undefined,
      [700],
    ]);
  });

  it("shares a transport's rate evenly, after the audio that came first", () => {
    const media = new MediaShares();
    const shares = range(1000).map((index) => new Share(() => index < 200));
    for (const share of shares) media.shares.add(share);
    const parts = new Map();
    for (let nowMs = 0; nowMs < 2000; nowMs += 10) {
      // 80 kbit/s each.
      for (const { usage } of shares) usage.pendingBytes += 100;
      media.measure(nowMs);
      const slice = media.divide(216e6, 0);
      expect(slice.length).toBeLessThan(100);
      for (const { share, bitsPerSecond } of slice) parts.set(share, Math.round(bitsPerSecond));
    }
    // Audio may use half as much again. Video has (216 - 200 * 0.08) Mbit/s for 800.
    expect(shares.map((share) => parts.get(share))).toEqual(
      range(1000).map((i) => (i < 200 ? 120e3 : 250e3)),
    );
  });

  it('has the sum of its ceilings', () => {
    const ceilings = new Ceilings();
    ceilings.set('a', 1000);
    ceilings.set('b', Infinity);
    ceilings.set('c', 30);
    expect(ceilings.bitsPerSecond).toBe(Infinity);
    ceilings.set('b', 200);
    ceilings.delete('c');
    expect(ceilings.bitsPerSecond).toBe(1200);
  });

  it('is woken once each, never early and at most 5 ms late, also after a deadline has moved', async () => {
    const clock = new VirtualClock();
    const agenda = new Agenda(clock);
    const lateMs = [];
    for (const index of range(1000)) {
      const sleeper = {
        dueMs: 50,
        wake(nowMs) {
          lateMs.push(nowMs - this.dueMs);
          this.dueMs = Infinity;
        },
      };
      agenda.plan(sleeper);
      sleeper.dueMs = 1 + (index % 100);
      agenda.plan(sleeper);
    }
    await clock.advance(200);
    expect([lateMs.length, lateMs.every((ms) => ms >= 0 && ms <= 5), agenda.size]).toEqual([1000, true, 0]);
  });

  it('is not taken for left out when a report tells only of other streams', () => {
    const rounds = new RoundRobin();
    expect([rounds.add(1, 0, 1000, true), rounds.add(1, 0, 1000, false)]).toEqual([false, true]);
  });

  it('has its costly datagrams read a few at a time, and cheap ones in full batches again', () => {
    const size = new BatchSize();
    size.handled(64, 32, true);
    expect(size.datagrams).toBe(4);
    for (let read = 0; read < 5; read++) size.handled(size.datagrams, 0.1, true);
    expect(size.datagrams).toBe(128);
  });
});
