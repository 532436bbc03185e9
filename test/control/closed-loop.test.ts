import { describe, expect, it } from 'vitest';
import { testPipeline } from '../../src/testing/index.js';

/** NaN, which passes no check, if there are no values. */
const least = (values) => (values.length > 0 ? Math.min(...values) : NaN);
const ADAPTIVE = { rate: '300kbit/s', maxRate: '3Mbit/s' };

async function call({ source, up = {}, down = {}, follows = true }) {
  const p = await testPipeline(
    {
      elements: {
        source: { type: 'test-source', ...source },
        tx: { type: 'rtp-sender', 'breaker.response': 'observe' },
        up: { type: 'link', delay: '25ms', ...up },
        rx: { type: 'rtp-receiver' },
        down: { type: 'link', delay: '25ms', ...down },
        control: { type: 'nada-controller' },
      },
      links: [
        'source ! tx ! up ! rx',
        'up.sent ! tx.sent',
        'rx.reply ! down ! tx.feedback',
        'tx.reports ! control.reports',
        ...(follows ? ['control.target ! source.target', 'control.target ! tx.rate'] : []),
      ],
    },
    { seed: 1 },
  );
  const targets = (fromSeconds, toSeconds = Infinity) =>
    p
      .events('rate.target')
      .filter(({ time }) => time >= fromSeconds && time < toSeconds)
      .map(({ bitsPerSecond }) => bitsPerSecond as number);
  return { p, targets };
}

describe('NADA on real feedback', () => {
  it.each([32e3, 8e6])(
    'tells a fixed encoder of %d bit/s on a clean path that it may go on',
    async (rate) => {
      const { p, targets } = await call({
        source: { rate, media: rate < 1e5 ? 'audio' : 'video' },
        follows: false,
      });
      await p.advance(10_000);
      expect(least(targets(2))).toBeGreaterThan(rate);
      expect(Math.max(...targets(2))).toBeLessThan(2 * rate);
    },
  );

  it('tells a fixed encoder that overloads its path a rate that would fit', async () => {
    const { p, targets } = await call({
      source: { rate: '3Mbit/s' },
      up: { capacity: '2Mbit/s' },
      follows: false,
    });
    await p.advance(20_000);
    expect(least(targets(6))).toBeGreaterThan(1.5e6);
    expect(Math.max(...targets(6))).toBeLessThan(2e6);
  });

  it('cuts the rate within a second when feedback stops, and comes back with it', async () => {
    const changes = [
      { at: '15s', loss: '100%' },
      { at: '17s', loss: '0%' },
    ];
    const { p, targets } = await call({ source: ADAPTIVE, up: { capacity: '1Mbit/s' }, down: { changes } });
    await p.advance(40_000);
    expect(least(targets(12, 15))).toBeGreaterThan(800e3);
    expect(least(targets(15, 16))).toBeLessThan(250e3);
    expect(least(targets(35))).toBeGreaterThan(800e3);
  });

  it('does not blame the network for a suspension of its own process', async () => {
    const { p, targets } = await call({ source: ADAPTIVE, up: { capacity: '1Mbit/s' } });
    await p.advance(15_000);
    p.clock.skipTo(75_000);
    await p.advance(5000);
    expect(least(targets(15))).toBeGreaterThan(700e3);
  });
});
