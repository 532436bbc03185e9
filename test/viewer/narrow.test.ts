import { expect, it } from 'vitest';
import { narrowCase } from '../../bench/viewer/cases.js';
import { runCase } from '../../bench/viewer/run.js';

it('gives 40% of the frames through 0.9 Mbit/s, and is whole again soon after', async () => {
  const { frames, load, wholeAfterMs, trips } = await runCase(narrowCase('narrow', 1));
  expect(frames).toBeGreaterThanOrEqual(0.4);
  expect(load).toBeLessThanOrEqual(0.65);
  expect(wholeAfterMs).toBeLessThan(9000);
  expect(trips).toBe(0);
});

it('gives 97% of them with a fallback, and is back on the main rendition within 15 s', async () => {
  const { frames, wholeAfterMs } = await runCase({ ...narrowCase('narrow-fallback', 1), source: 'fallback' });
  expect(frames).toBeGreaterThanOrEqual(0.97);
  expect(wholeAfterMs).toBeLessThan(15_000);
});

it('gives no fewer frames than plain RTP with no codec named, and trips nothing', async () => {
  const narrow = narrowCase('narrow', 1);
  const trial = { ...narrow, durationMs: narrow.path.narrow.toMs + 4000 };
  const events = [];
  const onEvent = ({ type, cause }: any) => events.push(cause ?? type);
  const ours = await runCase(trial, { contender: 'rtpipe-no-codec', onEvent });
  expect(ours.allFrames).toBeGreaterThanOrEqual((await runCase(trial, { contender: 'plain' })).allFrames);
  expect(ours.load).toBeLessThan(0.6 / 3);
  expect(events.filter((type) => /paused|path-full|resumed|tripped/.test(type))).toEqual([
    'path.paused',
    'path-full',
    'path.resumed',
    'stream.resumed',
  ]);
});

it.each([
  ['rtpipe-no-codec', {}, 1800],
  ['rtpipe', { adapt: false }, 6000],
] as const)(
  'adds no repair to a full path that it cannot thin for (%s, %o)',
  async (contender, send, lastingMs) => {
    const narrow = narrowCase('narrow', 1);
    const { fromMs } = narrow.path.narrow;
    const toMs = fromMs + lastingMs;
    const beforeItStops = { ...narrow, durationMs: toMs, scored: { fromMs, toMs } };
    const { load } = await runCase(beforeItStops, { contender, send });
    expect(load).toBeCloseTo(1, 1.4);
  },
);
