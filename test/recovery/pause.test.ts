import { describe, expect, it } from 'vitest';
import { bitsPerSecond, startPair } from '../../bench/calls/pair.js';
import { outageCase } from '../../bench/viewer/cases.js';
import { runCase } from '../../bench/viewer/run.js';
import { PathWatch } from '../../src/features/recovery/path-watch.js';

const RATE = 600_000;
const dead = (fromS, toS) => ({
  changes: [
    { at: `${fromS}s`, loss: 1 },
    { at: `${toS}s`, loss: 0 },
  ],
});
const share = (log, fromS, toS) => bitsPerSecond(log, 1000 * fromS, 1000 * toS) / RATE;
const typesIn = (data) => {
  const types: number[] = [];
  for (let at = 0; at < data.length; at += 4 + 4 * (256 * data[at + 2] + data[at + 3]))
    types.push(data[at + 1]);
  return types;
};

async function run(seconds, options) {
  const pair = await startPair({ rates: [RATE], ...options });
  await pair.world.wait(1000 * seconds);
  return pair;
}

describe('an outage', () => {
  it.each([
    [5000, 200],
    [18_000, 60],
  ])(
    'of %i ms gets under a twentieth of the rate, and the next keyframe after it is shown',
    async (lastingMs, rttMs) => {
      const outage = outageCase('outage', 1, lastingMs, rttMs);
      const score = await runCase({ ...outage, durationMs: outage.durationMs - 12_000 });
      expect(score).toMatchObject({ keyframesMissed: 0, trips: 0 });
      expect(score.troubleLoad).toBeLessThan(0.05);
    },
  );

  it.each([0, 200])(
    'that ends %i ms before a keyframe costs no more frames than with plain RTP',
    async (beforeMs) => {
      const outage = { fromMs: 7000 - beforeMs, toMs: 10_000 - beforeMs };
      const trial = {
        name: 'outage',
        path: { roundTripMs: 200, outage },
        latencyMs: 400,
        durationMs: 11_000,
      };
      const [plain, ours] = [await runCase(trial, { contender: 'plain' }), await runCase(trial)];
      expect(ours.allFrames).toBeGreaterThanOrEqual(plain.allFrames);
    },
  );

  it('pauses the media within a second, and a keyframe is asked for when it ends', async () => {
    const pair = await run(11, { up: dead(3, 6.5), down: dead(3, 6.5) });
    expect(share(pair.offered, 4, 6.5)).toBeLessThan(0.05);
    expect(share(pair.played, 9, 11)).toBeGreaterThan(0.9);
    const [{ time }] = pair.events('path.resumed');
    expect(
      pair.requests.some(
        ({ timeMs, data }) => Math.abs(timeMs - 1000 * time) < 5 && typesIn(data).includes(206),
      ),
    ).toBe(true);
  });

  it('shorter than the latency costs no packet', async () => {
    const send = { latency: '2500ms' };
    const [clean, broken] = [
      await run(9, { send }),
      await run(9, { send, up: dead(3, 4.2), down: dead(3, 4.2) }),
    ];
    expect(share(broken.offered, 3.7, 4.2)).toBeLessThan(0.15);
    expect(broken.played.length).toBe(clean.played.length);
  });

  it('of minutes gets no RTP after the first, and SRTP picks up after it', async () => {
    const key = Buffer.alloc(30, 7).toString('base64');
    // Over 32,768 packets are skipped, so neither end can infer the rollover from the last one that it saw.
    const pair = await run(212, {
      rates: [3e6],
      up: dead(3, 200),
      down: dead(3, 200),
      send: { key },
      receive: { key },
    });
    expect(share(pair.offered, 65, 200)).toBe(0);
    expect(bitsPerSecond(pair.played, 210_000, 212_000)).toBeGreaterThan(2.7e6);
    expect(pair.events('breaker.tripped')).toEqual([]);
  });

  it('of the forward path alone is no media timeout, however fast the reports', async () => {
    const pair = await run(30, { up: dead(3, 25), receive: { 'rr.trrInterval': '200ms' } });
    expect(share(pair.offered, 4, 25)).toBeLessThan(0.05);
    expect(share(pair.played, 28, 30)).toBeGreaterThan(0.9);
    expect(pair.events('breaker.tripped')).toEqual([]);
  });

  it('of the return path alone is explained at the receiving end', async () => {
    const pair = await run(7, { down: dead(3, 8) });
    expect(pair.receiver.pipeline.streams()[0].stoppedReason).toMatch(/our feedback does not reach it/);
    await pair.world.wait(4000);
    expect(pair.events('stream.stopped')).toMatchObject([{ cause: 'no-feedback' }]);
    expect(pair.events('stream.resumed')).toHaveLength(1);
    expect(pair.receiver.pipeline.streams()[0].stoppedReason).toBeUndefined();
  });

  it('pauses nothing where the breakers only observe', async () => {
    const pair = await run(7, { down: dead(3, 8), send: { breaker: 'observe' } });
    expect(share(pair.played, 5, 7)).toBeGreaterThan(0.9);
  });
});

describe('regular feedback', () => {
  /** Frames 33 ms apart, except in `lull`, each answered after 200 ms until `deadMs`. Gives when the path is found dead. */
  function foundDeadMs(latencyMs, deadMs, lull = [0, 0]) {
    const watch = new PathWatch();
    const isFrame = (ms) => ms >= 0 && ms % 33 === 0 && !(ms > lull[0] && ms < lull[1]);
    for (let ms = 0; ms < 6000; ms++) {
      if (isFrame(ms - 200) && ms < deadMs) watch.heardFeedback(ms, 200);
      for (let packet = 0; packet < 5 && isFrame(ms); packet++) {
        if (watch.check(ms, latencyMs)) return ms;
        watch.sent(ms);
      }
    }
  }

  it('is missed early, as far as the latency can make up for a mistake', () => {
    expect(foundDeadMs(400, 3000)).toBeLessThan(3200);
    expect(foundDeadMs(0, 3000)).toBeGreaterThan(3450);
  });

  it.each([150, 300, 1000])('is not missed when the source has rested for %i ms', (restMs) => {
    expect(foundDeadMs(400, Infinity, [3000, 3000 + restMs])).toBeUndefined();
  });
});

describe('a far end that sends only reports', () => {
  const passesBack = (data) => !typesIn(data).some((type) => type === 205 || type === 204);
  const receive = { latency: false };

  it('is not paused between them, but is once two are missing', async () => {
    const pair = await run(60, { passesBack, receive, up: dead(20, 45), down: dead(20, 45) });
    expect(share(pair.played, 0, 20)).toBeGreaterThan(0.97);
    expect(share(pair.offered, 34, 45)).toBeLessThan(0.05);
    expect(share(pair.played, 54, 60)).toBeGreaterThan(0.9);
    expect(pair.events('breaker.tripped')).toEqual([]);
  });

  it('is judged by them once its feedback has stopped for good', async () => {
    let datagrams = 0;
    const pair = await run(40, { passesBack: (data) => ++datagrams < 50 || passesBack(data), receive });
    expect(pair.events('path.paused')).toHaveLength(1);
    expect(share(pair.played, 20, 40)).toBeGreaterThan(0.95);
  });
});
