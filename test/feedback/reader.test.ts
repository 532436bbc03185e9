import { describe, expect, it } from 'vitest';
import { ccfbReader } from '../../elements/feedback/ccfb-reader.js';
import { makeStream } from '../../src/media/streams/standalone-stream.js';
import { testElement } from '../../src/testing/index.js';
import { call } from './call.js';
import { play, pushRtcp, range, STEP_MS } from './support.js';

const [GOT, LOST] = [0x8000, 0];
const brief = (t) =>
  t.pull('out').map(({ sequence, received }) => (received ? sequence : `lost ${sequence}`));

/** `originMs` is what the receiver's clock showed when ours showed 0. The way back takes 10 ms. */
function report(t, beginSequence, metrics, { ssrc = 1, originMs = 0 } = {}) {
  const reportTimestamp = Math.round((t.clock.now() - 10 + originMs) * 65.536) >>> 0;
  const blocks = [{ ssrc, beginSequence: beginSequence & 0xffff, metrics: Uint16Array.from(metrics) }];
  pushRtcp(t, 'rtcp', [{ type: 'ccfb', ssrc: 9, blocks, reportTimestamp, dialect: 'count' }]);
}

async function start(sequences: number[] = []) {
  const [t, stream] = [await testElement(ccfbReader), makeStream({ ssrc: 1 })];
  await play(t, stream, sequences, { pad: 'sent' });
  /** Sends each packet, and reports it `delayMs` + 10 ms later. */
  async function exchange(numbers, delayMs = 40, originMs = 0) {
    for (const sequence of numbers) {
      await play(t, stream, [sequence], { pad: 'sent', gapMs: delayMs + 10 });
      report(t, sequence, [GOT], { originMs });
    }
  }
  return { t, stream, exchange };
}

describe('ccfb-reader', () => {
  it('gives each packet its size, send time and marks, across a wrap', async () => {
    const { t, stream } = await start();
    await play(t, stream, [65_535, 0], { pad: 'sent', bytes: 321, ecn: 2, gapMs: 100 });
    report(t, 65_535, [GOT | (2 << 13) | 128, GOT | (3 << 13) | 64]);
    const [a, b] = t.pull('out');
    expect(a).toMatchObject({ stream, sequence: 65_535, bytes: 321, sentMs: 0, ecn: 2, sentEcn: 2 });
    expect(b).toMatchObject({ sequence: 65_536, sentMs: 100, received: true, ecn: 3, sentEcn: 2 });
    expect(b.delayMs! - a.delayMs!).toBeCloseTo(62.5 - 100);
    expect(t.pull('reports')).toMatchObject([{ timeMs: 200, rttMs: 100 - 62.5, missed: 0, results: [a, b] }]);
  });

  it('gives a late packet once, as received, and a lost one after a short wait', async () => {
    const { t } = await start([1, 2, 3, 4]);
    report(t, 1, [GOT, LOST, LOST, GOT]);
    await t.advance(100);
    report(t, 2, [GOT, LOST, GOT]);
    expect(brief(t)).toEqual([1, 4, 2]);
    await t.advance(200);
    report(t, 1, [GOT, GOT, GOT, GOT]);
    expect(brief(t)).toEqual(['lost 3']);
  });

  it('ignores the mark and the time of a packet that is reported lost', async () => {
    const { t } = await start([1]);
    report(t, 1, [0x7abc]);
    await t.stop();
    expect(t.pull('out')).toMatchObject([{ received: false, ecn: 0, delayMs: undefined }]);
  });

  it('does not count a gap of our own as loss', async () => {
    const { t } = await start([1, 2, 6]);
    report(t, 1, [GOT, GOT, LOST, LOST, LOST, GOT]);
    await t.stop();
    expect([brief(t), t.drops()]).toEqual([[1, 2, 6], {}]);
  });

  it('ignores and counts reports on packets and streams that were never sent', async () => {
    const { t } = await start([10, 12]);
    report(t, 9, [GOT, GOT, GOT, GOT, GOT, LOST]);
    report(t, 10, [LOST], { ssrc: 2 });
    await t.stop();
    expect([brief(t), t.drops()]).toEqual([[10, 12], { 'never-sent': 4, 'unknown-stream': 1 }]);
  });

  it('does not take packets whose feedback was lost for lost media', async () => {
    const { t, exchange } = await start(range(0, 10));
    report(t, 0, [GOT, GOT]);
    report(t, 8, [GOT, GOT]);
    await exchange(range(10, 400));
    await t.stop();
    expect(brief(t)).toEqual([0, 1, ...range(8, 400)]);
  });

  it('matches feedback on both sides of a restart of our numbering', async () => {
    const { t, stream, exchange } = await start();
    await exchange(range(0, 200));
    await play(t, stream, [200, 201, 0, 1, 2], { pad: 'sent' });
    t.pull('out');
    report(t, 199, [GOT, GOT, GOT]);
    report(t, 0, [GOT, GOT, GOT]);
    expect(t.pull('out').map(({ sequence }) => sequence & 0xffff)).toEqual([200, 201, 0, 1, 2]);
    expect(t.drops()).toEqual({});
  });

  it('gives no delay for an arrival time that is over range or unavailable', async () => {
    const { t } = await start([1, 2]);
    report(t, 1, [GOT | 0x1ffe, GOT | 0x1fff]);
    const none = { received: true, delayMs: undefined };
    expect(t.pull('reports')).toMatchObject([{ rttMs: undefined, results: [none, none] }]);
  });

  it('keeps delays steady across the wrap of the report timestamp, whatever its origin', async () => {
    const wrapMs = 65_536_000;
    const oursMs = ((await start()).t.clock.wallOriginMs + 2_208_988_800_000) % wrapMs;
    for (const originMs of [0, wrapMs - 500, wrapMs / 2 - 500, oursMs + wrapMs / 2 + 10]) {
      const { t, exchange } = await start();
      await exchange(range(0, 20), 40, originMs);
      await exchange([20], 640, originMs);
      const delays = t.pull('out').map(({ delayMs }) => delayMs!);
      expect(delays.map((ms) => Math.abs(Math.round(ms - delays[0])))).toEqual([...Array(20).fill(0), 600]);
    }
  });

  it('keeps delays steady when the receiver restarts with another origin', async () => {
    const { t, exchange } = await start();
    await exchange(range(0, 5), 40, 777_000);
    await exchange(range(5, 10), 40, -300);
    await exchange([10], 100, -300);
    await exchange([11], 100, 200);
    const delays = t.pull('out').map(({ delayMs }) => delayMs!);
    expect(delays.map((ms) => Math.abs(Math.round(ms - delays[0])))).toEqual([...Array(10).fill(0), 60, 60]);
  });

  it('tells of overdue feedback, one packet after another, and of its return', async () => {
    const t = await call({
      down: {
        changes: [
          { at: '5s', loss: '100%' },
          { at: '6s', loss: 0 },
        ],
      },
    });
    await t.advance(10_000);
    const missed = t.pull('reports').filter((each) => each.missed > 0);
    expect(missed[0]).toMatchObject({ missed: 1, results: [] });
    expect(missed[0].timeMs).toBeLessThan(5300);
    // Twenty were lost.
    expect(missed.at(-1).missed).toBeGreaterThan(10);
    expect(missed.at(-1).missed).toBeLessThanOrEqual(20);
    expect(t.events('feedback.missed')).toMatchObject([{ level: 'warning', missed: 2 }]);
    expect(t.events('feedback.resumed')).toMatchObject([{ silentMs: 1050 }]);
    expect(t.pull('results').filter(({ received }) => !received)).toEqual([]);
  });

  it('misses no feedback from a peer that never sent any, nor during a pause', async () => {
    const { t, exchange } = await start(range(0, 500));
    await exchange(range(500, 510));
    await t.advance(20_000);
    await exchange(range(510, 520));
    expect(t.pull('reports').filter(({ missed }) => missed > 0)).toEqual([]);
  });

  it('does not blame the path for a stall of its own', async () => {
    const { t, stream, exchange } = await start();
    await exchange(range(0, 10));
    await play(t, stream, range(10, 15), { pad: 'sent' });
    t.clock.skipTo(t.clock.now() + 60_000);
    await t.advance(1);
    report(t, 10, Array(5).fill(GOT), { originMs: -60_000 });
    await exchange(range(15, 20));
    const reports = t.pull('reports');
    expect(reports.filter(({ missed, rttMs = 0 }) => missed > 0 || rttMs > 51)).toEqual([]);
    expect(reports.at(-1)!.results[0].delayMs).toBeCloseTo(reports[0].results[0].delayMs!, 1);
  });

  it('gives one true result for each packet over a path that loses, reorders, duplicates and marks', async () => {
    const up = { loss: '5%', reorder: '5%', duplicate: '5%', jitter: '10ms' };
    const t = await call({ up, source: { rate: '2Mbit/s' } });
    const [sent, arrived] = [t.watch('sr.out'), t.watch('rx.out')];
    await t.advance(20_000);
    const arrivalMs = new Map(arrived.toReversed().map(({ sequence, timeMs }) => [sequence, timeMs]));
    const results = t.pull('results');
    expect(new Set(results.map(({ sequence }) => sequence)).size).toBe(results.length);
    expect(results.length).toBeGreaterThan(sent.length - 100);
    expect(results.filter(({ received }) => !received).length).toBeGreaterThan(100);
    const wrong = results.filter(({ sequence, received, sentMs, delayMs }) => {
      const realMs: any = arrivalMs.get(sequence & 0xffff);
      return received ? !(Math.abs(sentMs + delayMs - realMs) < STEP_MS) : realMs !== undefined;
    });
    expect(wrong).toEqual([]);
  });
});

it('does not take a packet in flight for one of an earlier stream with the same SSRC and number', async () => {
  const t = await testElement(ccfbReader);
  for (const id of ['before', 'after'])
    await play(t, makeStream({ ssrc: 1, id, path: 'out' }), [0, 1, 2], { pad: 'sent' });
  await t.advance(20);
  report(t, 0, [GOT, GOT, GOT]);
  expect(t.pull('reports')).toMatchObject([{ stream: { id: 'after' }, bytesInFlight: 0 }]);
});
