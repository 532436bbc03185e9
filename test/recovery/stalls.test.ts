import { describe, expect, it } from 'vitest';
import { runCase } from '../../bench/viewer/run.js';
import { stallingWorld } from '../../bench/viewer/stalls.js';
import { parseRtp } from '../../src/wire/index.js';
import { breaksIn, framesOf, narrow, start, video } from '../adapt/rig.js';

/** `video` of 1,200 kbit/s, at the default latency. Gives how long after the stall frames were still late. */
async function stall(process, lastingMs, shape, seconds, fromMs = 1500) {
  const toMs = fromMs + lastingMs;
  const packets = video({ seconds, kbits: 1200 });
  const world = stallingWorld({ [process]: [{ fromMs, toMs }] });
  const rig = await start([packets], shape, { world, send: { latency: '400ms' } });
  await world.wait(1000 * seconds + 500);
  expect([rig.played.length, breaksIn(rig.played)]).toEqual([packets.length, []]);
  const late = framesOf(rig.played).findLast(({ timeMs, index }) => timeMs - 50 * index > 430);
  return late.timeMs - toMs;
}

describe.each(['send', 'receive'])('a stall of %s costs no packet', (process) => {
  it('and is made up ten times as fast on a wide path', async () => {
    expect(await stall(process, 3500, {}, 6)).toBeLessThan(3500 / 9 + 100);
  });

  it('on a path whose buffer the backlog would overflow', async () => {
    // Nine tenths of the path are 1.7 times the video with its keyframes.
    expect(await stall(process, 1500, narrow(2400, 0, Infinity, 100), 6)).toBeLessThan(1500 / 0.7);
  });
});

it('a receiver that stands still for 2 s is paused for once, and gets every packet afterwards', async () => {
  const packets = video({ seconds: 5, kbits: 300 });
  const world = stallingWorld({ receive: [{ fromMs: 1000, toMs: 3000 }] });
  const rig = await start([packets], {}, { world, send: { latency: '400ms' } });
  const events = [];
  rig.near.pipeline.events.subscribe(({ type }) => type.startsWith('path.') && events.push(type));
  await world.wait(5500);
  expect(events).toEqual(['path.paused', 'path.resumed']);
  expect([rig.played.length, breaksIn(rig.played)]).toEqual([packets.length, []]);
});

it.each([1500, 1540, 1720])(
  'what the path loses around a stall of receive at %i ms is repaired',
  async (fromMs) => {
    expect(await stall('receive', 1000, { loss: 0.1 }, 4, fromMs)).toBeLessThan(430);
  },
);

it('a stall of send past the latency leaves unrepaired only what was lost just before it', async () => {
  const packets = video({ seconds: 4, kbits: 1200 });
  const world = stallingWorld({ send: [{ fromMs: 1500, toMs: 2500 }] });
  const rig = await start([packets], { loss: 0.05 }, { world, send: { latency: '400ms' } });
  await world.wait(4500);
  const played = new Set(rig.played.map(({ sequence }) => sequence));
  const lost = packets.filter(({ data }) => !played.has(parseRtp(data).sequence));
  // The next frame shows the gap, and the request takes a round trip.
  expect(lost.filter(({ timeMs }) => timeMs < 1500 - 50 - 60 || timeMs >= 1500)).toEqual([]);
});

it('stalls of the whole machine, with the path on it, are not taken for a full path', async () => {
  const rig = await start([video({ seconds: 8 })], { roundTripMs: 200 }, { send: { latency: '400ms' } });
  const events = [];
  rig.near.pipeline.events.subscribe(({ type }) => /^(path|thinning)/.test(type) && events.push(type));
  await rig.until(1000);
  for (let stallMs = 320; stallMs <= 720; stallMs += 50) {
    rig.world.clock.skipTo(rig.world.now() + stallMs);
    await rig.world.wait(30);
  }
  await rig.until(9000);
  expect(events).toEqual([]);
  expect(framesOf(rig.played).filter(({ decodable }) => decodable)).toHaveLength(160);
});

it.each(['path', 'send', 'receive'])(
  'stalls of %s that grow longer are not taken for a queue',
  async (process) => {
    let toMs = 6000;
    const stalls = Array.from({ length: 24 }, (_, i) => ({
      fromMs: toMs + 1,
      toMs: (toMs += 40 + 20 * (i % 6)),
    }));
    const trial = { name: 'stalls', path: { roundTripMs: 60 }, latencyMs: 200, durationMs: 9000 };
    const events = [];
    const world = stallingWorld({ [process]: stalls });
    const { frames } = await runCase(trial, { world, onEvent: ({ type }) => events.push(type) });
    expect([frames, events.filter((type) => /^(path|thinning)/.test(type))]).toEqual([1, []]);
  },
);
