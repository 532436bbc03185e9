import { describe, expect, it } from 'vitest';
import { parseRtp } from '../../src/wire/index.js';
import { breaksIn, framesOf, start, video } from './rig.js';

const longGroups = (fields = {}) => video({ seconds: 8, group: 200, sets: 'once', ...fields });

it('puts parameter sets before each keyframe that has none', async () => {
  const rig = await start([video({ seconds: 3, sets: 'once' })]);
  await rig.until(3100);
  const keyframes = framesOf(rig.played).filter(({ keyframe }) => keyframe);
  expect(keyframes.map(({ packets }) => packets.slice(0, 3).map(({ data }) => data[12]))).toEqual(
    Array(3).fill([0x67, 0x68, 0x65]),
  );
  expect(breaksIn(rig.played)).toEqual([]);
});

describe('a far end that joins between two keyframes', () => {
  async function addLeg(rig) {
    const packets = [];
    const port = rig.world.freePort();
    await rig.world.open(
      port,
      (data) =>
        data[1] % 128 === 96 &&
        packets.push({ ...parseRtp(data), data, timeMs: rig.world.now() - rig.path.startMs }),
    );
    await rig.near.pipeline.add('late', 'sending-leg', {
      set: { to: `127.0.0.1:${port}`, adapt: true, mux: true },
      inputs: { in: 'cache.out' },
    });
    return packets;
  }

  it.each([1, 2])(
    'on a leg of its own starts from the last one and catches up, with %i renditions',
    async (count) => {
      const sources = [video({ seconds: 6, group: 50, sets: 'once' }), longGroups({ ssrc: 2, kbits: 100 })];
      const rig = await start(sources.slice(0, count));
      await rig.until(4010);
      const packets = await addLeg(rig);
      await rig.until(6000);
      const frames = framesOf(packets);
      expect(frames.map(({ index, decodable }) => decodable && index)).toEqual(
        Array.from({ length: 70 }, (_, i) => 50 + i),
      );
      expect(packets.slice(0, 2).map(({ data }) => data[12])).toEqual([0x67, 0x68]);
      expect(frames[0].timeMs).toBeLessThan(4150);
      // 1.5 s of frames, at three times their rate, while more come.
      expect(frames[30].timeMs).toBeGreaterThan(4400);
      expect(frames.at(-1).timeMs).toBe(5950);
    },
  );

  it('gets nothing old where the group has outgrown the cache', async () => {
    const rig = await start([longGroups()], {}, { send: { 'cache.size': '100kB' } });
    await rig.until(3010);
    const packets = await addLeg(rig);
    await rig.until(3500);
    expect(framesOf(packets)[0].index).toBe(61);
  });

  it('by starting `receive` just after one has its picture, however long the latency', async () => {
    const source = video({ seconds: 3, group: 40, kbits: 100 });
    const rig = await start([source], {}, { receiveAtMs: 2200, send: { latency: '3s' } });
    await rig.until(3100);
    const frames = framesOf(rig.played).filter(({ decodable }) => decodable);
    expect(frames.map(({ index }) => index)).toEqual(Array.from({ length: 20 }, (_, i) => 40 + i));
  });

  /** A notice each second, the answer to it, a probe, and the keyframe: with three round trips, under 2 s. */
  it.each([14_300, 22_300, 80_300])(
    'by starting `receive` after %i ms has the group from its start, in 2 s',
    async (receiveAtMs) => {
      const source = video({ seconds: receiveAtMs / 1000 + 3, group: 140, kbits: 50 });
      const rig = await start([source], {}, { receiveAtMs });
      await rig.until(receiveAtMs + 2000);
      const [first] = framesOf(rig.played).filter(({ decodable }) => decodable);
      expect(first.index).toBe(140 * Math.floor(receiveAtMs / 7000));
      const offered = rig.path.forward.filter(({ timeMs }) => timeMs > 13_300 && timeMs < receiveAtMs);
      // Only RTCP: a frame is 312 bytes.
      expect(Math.max(...offered.map(({ bytes }) => bytes))).toBeLessThan(300);
    },
  );

  it.each([
    ['before it went away', 4200, 6000],
    ['while it was away', 3000, 6000],
    ['that the pause still holds', 3000, 4300],
  ])('by starting `receive` again gets, once, the keyframe %s', async (_, fromMs, toMs) => {
    const rig = await start([video({ seconds: 8, group: 80, kbits: 200 })]);
    await rig.until(fromMs);
    await rig.far.stop();
    await rig.until(toMs);
    rig.played.length = 0;
    await rig.startFar({ seed: 2 });
    await rig.until(7900);
    const frames = framesOf(rig.played).filter(({ decodable }) => decodable);
    expect(frames[0].timeMs).toBeLessThan(toMs + 1000);
    expect(frames.map((frame) => frame.index)).toEqual(frames.map((_, i) => 80 + i));
  });

  it('by starting `receive` late has a picture within two seconds', async () => {
    const rig = await start([longGroups()], {}, { receiveAtMs: 3000 });
    await rig.until(8200);
    const frames = framesOf(rig.played).filter(({ decodable }) => decodable);
    expect(frames[0].timeMs).toBeLessThan(5000);
    expect(frames.map(({ index }) => index)).toEqual(Array.from({ length: 160 }, (_, i) => i));
  });
});
