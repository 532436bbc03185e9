import { describe, expect, it } from 'vitest';
import { ArrivalTimes } from '../../src/net/native/arrival-times.js';

const WALL_MS = 1_700_000_000_000;

/** Reads, at `nowMs`, datagrams given as [true arrival time, how far the wall clock had stepped by then]. */
function read(times, nowMs, stepMs, arrivals) {
  times.beginBatch(nowMs, WALL_MS + stepMs);
  return arrivals.map(([timeMs, steppedMs]) => times.map(WALL_MS + steppedMs + timeMs));
}

describe('kernel timestamps', () => {
  it.each([3_600_000, 1000, 50, -50, -1000, -3_600_000])(
    'stay true when the wall clock steps by %d ms while datagrams wait',
    (stepMs) => {
      const times = new ArrivalTimes(0);
      expect(read(times, 100, 0, [[99, 0]])).toEqual([99]);
      times.emptied();
      expect(
        read(times, 10_020, stepMs, [
          [10_001, 0],
          [10_002, 0],
        ]),
      ).toEqual([10_001, 10_002]);
      expect(
        read(times, 10_021, stepMs, [
          [10_003, 0],
          [10_010, stepMs],
        ]),
      ).toEqual([10_003, 10_010]);
      times.emptied();
      expect(read(times, 20_000, stepMs, [[19_000, stepMs]])).toEqual([19_000]);
    },
  );

  it('never go back, and never lie in the future', () => {
    expect(
      read(new ArrivalTimes(50), 100, 0, [
        [10, 0],
        [80, 0],
        [70, 0],
        [500, 0],
      ]),
    ).toEqual([50, 80, 80, 100]);
  });

  it('fall back to the time of reading when the kernel gave none', () => {
    const times = new ArrivalTimes(0);
    times.beginBatch(42, WALL_MS);
    expect(times.map(0)).toBe(42);
  });
});
