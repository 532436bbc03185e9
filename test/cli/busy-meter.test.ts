import { afterEach, describe, expect, it, vi } from 'vitest';
import { BusyMeter } from '../../src/cli/busy-meter.js';

afterEach(() => void vi.restoreAllMocks());

function totals(active, idle, cpuMs) {
  vi.spyOn(performance, 'eventLoopUtilization').mockReturnValue({ active, idle, utilization: NaN });
  vi.spyOn(process, 'cpuUsage').mockReturnValue({ user: 750 * cpuMs, system: 250 * cpuMs });
}

describe('how busy the command is', () => {
  it.each([
    ['all of its own work', 200, 200, 0.4],
    ['not the wait for a core that other programs hold', 200, 10, 0.02],
    ['not what other threads compile', 10, 400, 0.02],
  ])('counts %s', (_, loopMs, cpuMs, share) => {
    totals(100, 900, 300);
    const meter = new BusyMeter();
    totals(100 + loopMs, 900 + 500 - loopMs, 300 + cpuMs);
    expect(meter.take()).toBeCloseTo(share);
    expect(meter.take()).toBe(0);
  });
});
