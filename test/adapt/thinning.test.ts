import { describe, expect, it } from 'vitest';
import { encodeRtp } from '../../src/wire/index.js';
import { breaksIn, framesOf, narrow, start, video } from './rig.js';

const within = (fromMs, toMs) => (frame) => 50 * frame.index >= fromMs && 50 * frame.index < toMs;
const rowOf = (end) => end.pipeline.streams().find((row) => row.framesDelivered !== undefined);
const kbitsOffered = ({ path }, fromMs, toMs) =>
  path.forward.reduce(
    (bits, { timeMs, bytes }) => bits + (timeMs >= fromMs && timeMs < toMs ? 8 * bytes : 0),
    0,
  ) /
  (toMs - fromMs);

describe('a path of 60% of the rate', () => {
  it('gets the start of each group in time, with no gap in numbering, and all frames once it widens', async () => {
    const rig = await start([video({ seconds: 17 })], narrow(380, 2000, 9000, 1000));
    await rig.until(19_000);
    const frames = framesOf(rig.played);
    expect(breaksIn(rig.played)).toEqual([]);
    expect(frames.filter((frame) => !frame.decodable || frame.timeMs > 50 * frame.index + 1030)).toEqual([]);
    // A frame that is sent follows the one before it in its group.
    expect(frames.filter(({ index }, i) => index % 20 > 0 && frames[i - 1].index !== index - 1)).toEqual([]);
    expect(frames.filter(within(4000, 9000)).length / 100).toBeGreaterThan(0.5);
    expect(kbitsOffered(rig, 4000, 9000)).toBeLessThan(380);
    expect(frames.filter(within(12_000, 17_000))).toHaveLength(100);
    const counts = { framesThinned: 340 - frames.length, framesLost: 0 };
    expect(rowOf(rig.far)).toMatchObject({ ...counts, framesDelivered: frames.length });
    expect(rowOf(rig.near)).toMatchObject(counts);
    expect(rig.near.events('path.full')[0].bitsPerSecond / 380_000).toBeCloseTo(1, 1);
  });

  it.each([2000, 2520, 2910])(
    'from %d ms loses only frames that nothing depends on, if that is enough',
    async (fromMs) => {
      const rig = await start([video({ pattern: 'bbP' })], narrow(380, fromMs, 20_000, 1000));
      await rig.until(11_500);
      const indexes = framesOf(rig.played).map(({ index }) => index);
      const missing = Array.from({ length: 200 }, (_, i) => i).filter((index) => !indexes.includes(index));
      expect(missing.length).toBeGreaterThan(40);
      const references = missing.filter((index) => (index % 20) % 3 === 0);
      // The queue that forms before the narrowing is noticed may cost the end of one group.
      expect(references.length).toBeLessThanOrEqual(2);
      expect(references.filter((index) => 50 * index > fromMs + 3000)).toEqual([]);
    },
  );

  it("keeps all the audio, which does not wait in the video's queue", async () => {
    const audio = Array.from({ length: 400 }, (_, i) => ({
      timeMs: 20 * i,
      data: encodeRtp({
        ssrc: 9,
        payloadType: 0,
        sequence: i,
        timestamp: 160 * i,
        marker: false,
        payload: Buffer.alloc(160),
      }),
    }));
    const rig = await start([[...video({ seconds: 8 }), ...audio]], narrow(440, 1000, 20_000, 1000));
    const sent = rig.near.watch('cache.out');
    await rig.until(9500);
    const playedAudio = rig.played.filter(({ ssrc }) => ssrc === 9);
    const played = playedAudio.filter(({ sequence }) => sequence >= 200);
    expect(playedAudio).toHaveLength(400);
    expect(Math.max(...played.map(({ timeMs, sequence }) => timeMs - 20 * sequence))).toBeLessThan(300);
    expect(rig.played.length - 400).toBeLessThan(0.8 * (sent.length - 400));
  });

  it('is thinned coarsely for a far end that sends only receiver reports', async () => {
    // Told to expect transport-cc, which never comes, it sends no feedback.
    const options = { receiver: 'receiver', receive: { transportCc: 5 } };
    const rig = await start([video({ seconds: 24 })], narrow(380, 6000, 60_000), options);
    await rig.until(24_000);
    expect(kbitsOffered(rig, 19_000, 24_000)).toBeLessThan(400);
    expect(
      framesOf(rig.played)
        .filter(within(19_000, 23_000))
        .filter((frame) => frame.decodable).length,
    ).toBeGreaterThan(25);
  });

  it('leaves an unknown codec whole, and says how to name it', async () => {
    const source = video({ seconds: 5 });
    const rig = await start([source], narrow(380, 2500, 20_000, 5000), { query: '' });
    await rig.until(9000);
    expect(rig.played).toHaveLength(source.length);
    expect(rig.near.events('warning').map(({ message }) => message)).toContainEqual(
      expect.stringContaining('?codec=h264'),
    );
  });
});

it.each([
  ['random loss', { loss: 0.2 }],
  ['bursts of loss', { gaps: { lastingMs: 150, everyMs: 700 } }],
  ['a path just wide enough', narrow(700, 0, 20_000)],
])('%s thins nothing', async (_, shape) => {
  const rig = await start([video({ seconds: 8 })], shape, { send: { breaker: 'observe' } });
  await rig.until(9000);
  expect(rowOf(rig.near).framesThinned).toBe(0);
});

it("gives the player the encoder's own packets on a clean path, at once", async () => {
  const source = video({ seconds: 2 });
  const rig = await start([source]);
  await rig.until(2100);
  expect(rig.played.map(({ data, timeMs }) => [Buffer.from(data), timeMs])).toEqual(
    source.map(({ data, timeMs }) => [Buffer.from(data), timeMs + 30]),
  );
});
