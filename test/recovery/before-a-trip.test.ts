import { expect, it } from 'vitest';
import { startPair } from '../../bench/calls/pair.js';

it('goes down a rendition as the congestion bound nears, and up again when the loss ends', async () => {
  // At 5% loss and 400 ms, 10 X is 137 packets a second. The main rendition has 170, and the fallback 60.
  const changes = [
    { at: '12s', loss: 0.05 },
    { at: '32s', loss: 0 },
  ];
  const pair = await startPair({ rates: [1_500_000, 400_000], rttMs: 400, up: { changes } });
  await pair.world.wait(56_000);
  expect(pair.events('breaker.tripped')).toEqual([]);
  expect(pair.events('rendition.changed').map(({ rendition }) => rendition)).toEqual([1, 0]);
});

it('counts repair toward the congestion rule, at the raw loss', async () => {
  // At 15% loss and 300 ms, 10 X is 105 packets a second. The media alone has 92.
  const rules = async (latency) => {
    const send = { latency, 'breaker.usability': false };
    const pair = await startPair({
      rates: [750_000],
      namesCodec: false,
      rttMs: 300,
      up: { loss: 0.15 },
      send,
    });
    await pair.world.wait(30_000);
    return pair.events('breaker.tripped').map(({ rule }) => rule);
  };
  expect(await rules('200ms')).toEqual(['congestion']);
  expect(await rules(false)).toEqual([]);
});

it('judges usability on what is left after repair', async () => {
  const rules = async (latency) => {
    const pair = await startPair({ rates: [400_000], rttMs: 20, up: { loss: 0.2 }, send: { latency } });
    await pair.world.wait(22_000);
    return pair.events('breaker.tripped').map(({ rule }) => rule);
  };
  expect(await rules('400ms')).toEqual([]);
  expect(await rules(false)).toEqual(['usability']);
});

it('lets repair excuse no path that loses over a quarter', async () => {
  const pair = await startPair({ rates: [400_000], rttMs: 20, up: { loss: 0.3 } });
  await pair.world.wait(30_000);
  expect(pair.events('breaker.tripped')).toMatchObject([{ rule: 'usability' }]);
});
