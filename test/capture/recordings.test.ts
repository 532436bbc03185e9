// Calls on the virtual clock, recorded by pcap-sink and then analysed.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { testPipeline } from '../../src/testing/index.js';
import { scratchFolder } from '../support/processes.js';
import { analyzeFile, codes } from './build.js';

/** Each call is a source, a sender, a path and a receiver. `at` is the end that is recorded. */
async function record(calls, { seed = 1, seconds = 60, at = 'sender' } = {}) {
  const file = join(scratchFolder(), 'call.pcap');
  const elements = { record: { type: 'pcap-sink', file } };
  const links = calls.flatMap(({ source, tx, up, down, rx }, n) => {
    Object.assign(elements, {
      [`source${n}`]: { type: 'test-source', ssrc: n + 1, rate: '400kbit/s', ...source },
      [`tx${n}`]: { type: 'rtp-sender', ...tx },
      [`up${n}`]: { type: 'link', delay: '60ms', jitter: '3ms', ...up },
      [`rx${n}`]: { type: 'rtp-receiver', ...rx },
      [`down${n}`]: { type: 'link', delay: '60ms', jitter: '3ms', ...down },
    });
    const taps = at === 'sender' ? [`up${n}.sent`, `down${n}`] : [`up${n}`, `down${n}.sent`];
    return [
      `source${n} ! tx${n} ! up${n} ! rx${n}`,
      `up${n}.sent ! tx${n}.sent`,
      `rx${n}.reply ! down${n} ! tx${n}.feedback`,
      ...taps.map((tap) => `${tap} ! record`),
    ];
  });
  const harness = await testPipeline({ elements, links }, { seed });
  await harness.advance(1000 * seconds);
  await harness.stop();
  return { file, harness };
}

const DEAD = { changes: [{ at: '8s', loss: 1 }] };
const TROUBLE = {
  'rtcp-timeout': { down: DEAD },
  'media-timeout': { up: DEAD, tx: { 'breaker.usability': false } },
  congestion: {
    source: { rate: '2Mbit/s' },
    up: { capacity: '1Mbit/s' },
    tx: { 'breaker.usability': false },
  },
  usability: { source: { media: 'audio', rate: '64kbit/s' }, up: { loss: '25%' } },
};

describe('the recording of a call', () => {
  const cases = Object.keys(TROUBLE).flatMap((rule) => [1, 2, 3].map((seed) => [rule, seed]));

  it.each(cases)(
    'shows the %s trip at the same report with the same figures, seed %i',
    async (rule, seed) => {
      const { tx = {} } = TROUBLE[rule];
      const { file, harness } = await record([TROUBLE[rule]], { seed, seconds: 50 });
      const [live] = harness.events('breaker.tripped');
      const [{ breakers, startTime }] = (await analyzeFile(file, tx)).streams;
      const [found] = breakers.trips;
      expect([live.rule, found.rule, breakers.verdict, startTime]).toEqual([rule, rule, 'tripped', 0]);
      for (const [name, value] of Object.entries(found)) {
        if (typeof value === 'number') expect(value, name).toBeCloseTo(live[name], 1);
      }
      expect(breakers.warningCount).toBe(harness.events('breaker.warning').length);
    },
  );

  it("gives a healthy path's round trip and loss, with no trip and no bottleneck", async () => {
    const { file, harness } = await record([{ up: { loss: '1%' } }], { seconds: 30 });
    const { streams, bottlenecks } = await analyzeFile(file);
    expect(streams).toMatchObject([
      { lost: 0, notes: [], breakers: { verdict: 'ok' }, ccfb: { dialect: 'count' } },
    ]);
    expect(streams[0].rttMs.mean).toBeGreaterThan(120);
    expect(streams[0].rttMs.mean).toBeLessThan(127);
    // The link also loses sender reports, of which there are few.
    expect(Math.abs(streams[0].ccfb.lost - harness.drops('up0')['random-loss'])).toBeLessThanOrEqual(1);
    expect(bottlenecks).toEqual([]);
  });

  it('says that it has no true round trip when taken at the receiver', async () => {
    const { file } = await record([{ up: { loss: '5%' } }], { seconds: 15, at: 'receiver' });
    expect(codes((await analyzeFile(file)).streams[0])).toEqual(['near-receiver', 'loss-before-capture']);
  });

  it.each([
    ['sender', 'downstream'],
    ['receiver', 'upstream'],
  ])('taken at the %s shows which streams shared a queue %s', async (at, where) => {
    const capacities = Array.from({ length: 20 }, (_, n) => ({
      at: `${1.5 * n}s`,
      capacity: n % 2 ? '700kbit/s' : '1Mbit/s',
    }));
    const shared = { bottleneck: 'shared' };
    const calls = [{ up: { ...shared, capacity: '1Mbit/s', changes: capacities } }, {}, { up: shared }];
    const { file } = await record(calls, { seconds: 30, at });
    const { bottlenecks } = await analyzeFile(file, { upstream: true });
    expect(bottlenecks.filter(({ ssrcs }) => ssrcs.length > 1)).toMatchObject([{ where, ssrcs: [1, 3] }]);
  });
});
