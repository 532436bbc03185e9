import { describe, expect, it } from 'vitest';
import { failingCall } from '../../bench/calls/failing.js';
import { bitsPerSecond, startPair } from '../../bench/calls/pair.js';
import { underSend } from '../../bench/calls/under-send.js';
import { Backoff } from '../../src/features/breakers/retry.js';
import { startCall } from '../breakers/call.js';

/** The times at which sending begins again after a second or more of none. */
const restartsIn = (log) =>
  log.filter(({ timeMs }, index) => timeMs - log[index - 1]?.timeMs > 1000).map(({ timeMs }) => timeMs);

describe('after a trip', () => {
  it.each(['200ms', '3s'])(
    'send tries a full path ever more rarely, and goes on once it has room (buffer %s)',
    async (buffer) => {
      const changes = [
        { at: '2s', capacity: 300_000, buffer },
        { at: '80s', capacity: 3e6 },
      ];
      const pair = await startPair({ rates: [600_000], send: { adapt: false }, up: { changes } });
      await pair.world.wait(80_000);
      const [trip, ...more] = pair.events('breaker.tripped') as any[];
      expect(trip.message).toMatch(/--breaker observe/);
      expect([...more, ...pair.events('breaker.resumed')]).toEqual([]);
      const [first, second] = restartsIn(pair.offered);
      expect(first - 1000 * trip.time).toBeGreaterThanOrEqual(trip.intervalMs);
      expect(second - first).toBeGreaterThan(1.4 * trip.intervalMs);
      expect(bitsPerSecond(pair.offered, 1000 * trip.time, 80_000)).toBeLessThan(600_000 / 10);
      const reason = pair.receiver.pipeline.streams().find((row) => row.stoppedReason)?.stoppedReason;
      expect(reason).toContain(`The sender's ${trip.rule} breaker has tripped`);

      await pair.world.wait(40_000);
      expect(pair.events('breaker.resumed')).toMatchObject([{ cause: 'retry' }]);
      expect(bitsPerSecond(pair.played, 116_000, 120_000)).toBeGreaterThan(550_000);
    },
  );

  it.each([1, 5])('reports alone are evidence too (%i packets a frame)', async (packets) => {
    // With five, each gap is long enough for the receiver to start its counts afresh.
    const call = await startCall({ retry: true }, { loss: 0.4, omitsSilent: true, sources: [{ packets }] });
    await call.advance(70_000);
    expect(call.trips()).toHaveLength(1);
    expect(call.events('breaker.resumed')).toEqual([]);
    call.path.loss = 0;
    await call.advance(45_000);
    expect(await call.passedIn(20_000)).toBe(1000 * packets);
  });

  it('each relapse doubles the wait, and a good spell forgets it', () => {
    const backoff = new Backoff();
    const waitAfter = (trippedAtMs) => {
      const retry = backoff.retryFor(15_000, trippedAtMs);
      let nowMs = trippedAtMs;
      while (!retry.advance(nowMs, () => ({ advance() {}, verdict: 'room' }) as any)) nowMs += 1000;
      backoff.restarted(nowMs);
      return nowMs - trippedAtMs;
    };
    expect([0, 30_000, 80_000, 400_000].map(waitAfter)).toEqual([15_000, 30_000, 60_000, 15_000]);
  });
});

it.each([4, 8])('failing path %i ends, under send, with less load than it carries', async (seed) => {
  expect((await underSend(failingCall(seed))).load).toBeLessThan(1);
});
