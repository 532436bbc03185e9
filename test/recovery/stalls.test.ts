import { expect, it } from 'vitest';
import { runCase } from '../../bench/viewer/run.js';
import { stallingWorld } from '../../bench/viewer/stalls.js';
import { virtualWorld } from '../../bench/viewer/world.js';
import { testPipeline } from '../../src/testing/index.js';
import { breaksIn, framesOf, start, video } from '../adapt/rig.js';
import { parseRtp } from '../../src/wire/index.js';

const url = (port) => `rtp://127.0.0.1:${port}`;

it('a receiver that stands still for 2 s gets every packet afterwards', async () => {
  // Each end has a clock of its own, so that one can stop while the kernel goes on stamping its arrivals.
  const [near, far] = [virtualWorld(), virtualWorld()];
  const played = [];
  let senderPort;
  const toFar = await far.open(6000, (data) => toNear(data, senderPort));
  const toNear = await near.open(6000, (data, port) => {
    senderPort = port;
    far.clock.skipTo(near.now());
    toFar(data, 6004);
  });
  await far.open(7004, (data) => played.push(parseRtp(data)));
  await testPipeline('receive', { clock: far.clock, env: {}, set: { listen: url(6004), player: url(7004) } });
  const set = { source: `${url(5004)}?codec=h264`, to: url(6000) };
  const send = await testPipeline('send', { clock: near.clock, env: {}, set });
  const events = [];
  send.pipeline.events.subscribe(({ type }) => type.startsWith('path.') && events.push(type));
  const encoder = await near.open(4004, () => undefined);
  const packets = video({ seconds: 5, kbits: 300 });
  for (const { timeMs, data } of packets) near.at(timeMs, () => encoder(data, 5004));

  while (near.now() < 5500) {
    await near.wait(10);
    if (near.now() < 1000 || near.now() >= 3000) await far.wait(near.now() - far.now());
  }
  expect(events).toEqual(['path.paused', 'path.resumed']);
  expect([played.length, breaksIn(played)]).toEqual([packets.length, []]);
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
