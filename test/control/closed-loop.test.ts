import { describe, expect, it } from 'vitest';
import { testPipeline } from '../../src/testing/index.js';
import { bitsOf, departures } from '../pacing/packets.js';

/** NaN, which passes no check, if there are no values. */
const least = (values) => (values.length > 0 ? Math.min(...values) : NaN);
const ADAPTIVE = { rate: '300kbit/s', maxRate: '3Mbit/s' };

async function call({ source, up = {}, down = {}, ecn = false, follows = true }) {
  const p = await testPipeline(
    {
      elements: {
        source: { type: 'test-source', ...source },
        tx: { type: 'rtp-sender', 'breaker.response': 'observe', ecn },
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

  it('avoids losses by ECN marks where the buffer is too short to show a delay', async () => {
    const source = { ...ADAPTIVE, keyframeInterval: '0s' };
    const lost = async (ecn) => {
      const up = { capacity: '2.5Mbit/s', buffer: '10ms', markAbove: '4ms' };
      const { p, targets } = await call({ source, up, ecn });
      await p.advance(40_000);
      expect(least(targets(20))).toBeGreaterThan(2.5e6 / 5);
      return p.drops('up')['buffer-full'] ?? 0;
    };
    expect(await lost(true)).toBeLessThan((await lost(false)) / 10);
  });

  it('does not blame the network for a suspension of its own process', async () => {
    const { p, targets } = await call({ source: ADAPTIVE, up: { capacity: '1Mbit/s' } });
    await p.advance(15_000);
    p.clock.skipTo(75_000);
    await p.advance(5000);
    expect(least(targets(15))).toBeGreaterThan(700e3);
  });
});

describe('sender', () => {
  /** What `sender` lets out of a fixed 1 Mbit/s towards a path of 700 kbit/s, and the target it shows. */
  async function overload(set) {
    const outside = await testPipeline(
      {
        elements: {
          encoder: { type: 'test-source', rate: '1Mbit/s' },
          send: { type: 'udp-sink', to: '127.0.0.1:5000' },
          in: { type: 'udp-source', bind: '127.0.0.1:6000', mux: false },
          path: { type: 'link', capacity: '700kbit/s', delay: '25ms' },
          rx: { type: 'rtp-receiver' },
        },
        links: ['encoder ! send', 'in ! path ! rx', 'rx.reply ! in.reply'],
      },
      { seed: 1 },
    );
    const sender = await testPipeline('sender', {
      set: { listen: '127.0.0.1:5000', to: '127.0.0.1:6000', 'rtp/breaker.response': 'observe', ...set },
      clock: outside.clock,
      seed: 1,
    });
    await outside.advance(20_000);
    const sent = departures(outside, 'in.out');
    await outside.advance(10_000);
    return { sent: bitsOf(sent) / 10, target: sender.pipeline.streams()[0].targetBitsPerSecond! };
  }

  it('shows the target, but holds nothing back', async () => {
    const { sent, target } = await overload({});
    expect(sent / 1e6).toBeCloseTo(1, 1);
    expect(target / 700e3).toBeCloseTo(0.85, 1);
  });

  it('keeps to the target when asked', async () => {
    const { sent } = await overload({ enforceTarget: 'true' });
    expect(sent / 700e3).toBeCloseTo(1, 1);
  });
});
