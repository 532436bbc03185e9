import { describe, expect, it } from 'vitest';
import { Rests } from '../../src/net/native/rests.js';

/** The rest after each read of one datagram at these times. */
const restsAt = (rests, timesMs) => timesMs.map((timeMs) => rests.afterRead(1, false, timeMs));
const every = (gapMs, count, fromMs = 0) => Array.from({ length: count }, (_, i) => fromMs + i * gapMs);

describe('rests between reads', () => {
  it('never holds up a camera, whose frames of 20 packets come one packet at a time', () => {
    const frames = every(33, 100).flatMap((frameMs) => every(0.05, 20, frameMs));
    expect(new Set(restsAt(new Rests('auto'), frames))).toEqual(new Set([0]));
  });

  it('rests from a fast stream for as long as each rest finds something', () => {
    const rests = new Rests('auto');
    expect(restsAt(rests, every(1, 50)).at(-1)).toBe(2);
    expect(new Set(restsAt(rests, every(2.5, 50, 52)))).toEqual(new Set([2]));
    expect(rests.afterRead(0, false, 180)).toBe(0);
    expect(restsAt(rests, [200, 200.1])).toEqual([0, 0]);
  });

  it.each(['auto', 5] as const)('does not rest on a backlog (%s)', (budget) => {
    const rests = new Rests(budget);
    expect(restsAt(rests, every(1, 50)).at(-1)).toBeGreaterThan(0);
    expect(rests.afterRead(64, true, 51)).toBe(0);
  });
});
