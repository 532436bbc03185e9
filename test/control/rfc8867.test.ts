import { describe, expect, it } from 'vitest';
import { figuresOf } from '../../bench/rfc8867/figures.js';
import { runCase } from '../../bench/rfc8867/run.js';

describe('the RFC 8867 cases', () => {
  it.each(['50ms', '100ms'])(
    '5.1 at %s: the flow gets 0.85 of what it could, with little queueing',
    async (delay) => {
      const recording = await runCase('5.1', 1, { delay });
      const { utilisation, medianQueueMs } = figuresOf(recording);
      expect([0, 40, 60, 80].map((second) => recording.capacity[second])).toEqual([1e6, 2.5e6, 0.6e6, 1e6]);
      expect(utilisation).toBeGreaterThan(0.85);
      expect(utilisation).toBeLessThan(1);
      expect(medianQueueMs).toBeLessThan(40);
      expect(recording.trips).toEqual([]);
    },
  );

  it('5.2: two flows follow the capacity, and no breaker trips', async () => {
    const recording = await runCase('5.2', 1);
    expect(figuresOf(recording).utilisation).toBeGreaterThan(0.85);
    expect(recording.trips).toEqual([]);
  });

  it("5.4: three flows settle at a Jain's index of 0.95, and no breaker trips", async () => {
    const recording = await runCase('5.4', 1);
    const { fairness, videoBitsPerSecond } = figuresOf(recording);
    expect(fairness).toBeGreaterThan(0.95);
    expect(videoBitsPerSecond).toBeGreaterThan(0.9 * 3.5e6);
    expect(recording.trips).toEqual([]);
  });

  it('5.6: neither the flow nor TCP is starved', async () => {
    const { videoBitsPerSecond, tcpBitsPerSecond } = figuresOf(await runCase('5.6', 1));
    expect(videoBitsPerSecond).toBeGreaterThan(200e3);
    expect(tcpBitsPerSecond).toBeGreaterThan(0.25 * 2e6);
  });
});
