import { describe, expect, it } from 'vitest';
import { runScenario } from '../../bench/sbd/network.js';
import { SCENARIOS } from '../../bench/sbd/scenarios.js';

const shortened = (name, scoredFromMs, durationMs) => ({ ...SCENARIOS[name], scoredFromMs, durationMs });

describe('shared bottleneck detection over emulated links', () => {
  it('tells identical bottlenecks apart at the sender, from the CCFB of several destinations', async () => {
    expect(
      (await runScenario(shortened('identical bottlenecks', 15_000, 30_000), 'ccfb')).f1,
    ).toBeGreaterThan(0.95);
  });

  it.each(['abs-send-time', 'rtp-timestamps'])(
    'groups several senders at a receiver, by %s',
    async (placement) => {
      expect((await runScenario(shortened('two bottlenecks', 12_000, 20_000), placement)).f1).toBeGreaterThan(
        0.95,
      );
    },
  );

  it.each(['ccfb', 'abs-send-time'])(
    'keeps audio with its video in a queue that they overload, by %s',
    async (placement) => {
      expect((await runScenario(shortened('overloaded, no TCP', 10_000, 14_000), placement)).f1).toBe(1);
    },
  );

  it('groups at the sender from the summaries that receivers send', async () => {
    // The bar is the score of RFC 8382 on the recorded traces.
    expect((await runScenario(shortened('two bottlenecks', 25_000, 40_000), 'summaries')).f1).toBeGreaterThan(
      0.82,
    );
  });

  it('regroups within 10 s when a flow moves to another bottleneck', async () => {
    const { regroupingMs } = await runScenario(shortened('a flow moves', 15_000, 45_000), 'ccfb');
    expect(regroupingMs).toBeGreaterThan(0);
    expect(regroupingMs).toBeLessThan(10_000);
  });

  it('groups flows whose congestion control keeps the queue short', async () => {
    expect(
      (await runScenario(shortened('NADA, with even frames', 25_000, 40_000), 'ccfb')).f1,
    ).toBeGreaterThan(0.95);
  });
});
