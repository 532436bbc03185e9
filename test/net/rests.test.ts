import { describe, expect, it } from 'vitest';
import { Rests } from '../../src/net/native/rests.js';

/** The rest after each read of so many datagrams at these times. */
const restsAt = (rests, datagrams, timesMs) =>
  timesMs.map((timeMs) => rests.afterRead(datagrams, false, timeMs));
const every = (gapMs, count, fromMs = 0) => Array.from({ length: count }, (_, i) => fromMs + i * gapMs);

describe('rests between reads', () => {
  it('never holds up a camera of 25 Mbit/s, whose keyframes are 700 packets', () => {
    const packets = every(33, 300).flatMap((frameMs, i) => every(0.01, i % 30 ? 65 : 700, frameMs));
    expect(new Set(restsAt(new Rests('auto'), 1, packets))).toEqual(new Set([0]));
  });

  it('rests from a stream of 20,000 packets a second, and stops within 300 ms of its slowing down', () => {
    const rests = new Rests('auto');
    expect(restsAt(rests, 20, every(1, 1000)).slice(100)).toEqual(Array(900).fill(4));
    expect(restsAt(rests, 1, every(10, 50, 1000)).slice(30)).toEqual(Array(20).fill(0));
  });

  it.each(['auto', 5] as const)('does not rest on a backlog, or when a rest found nothing (%s)', (budget) => {
    const rests = new Rests(budget);
    expect(restsAt(rests, 20, every(1, 200)).at(-1)).toBeGreaterThan(0);
    expect(rests.afterRead(64, true, 201)).toBe(0);
    expect(rests.afterRead(0, false, 205)).toBe(0);
  });
});
