import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ccfbGenerator } from '../../elements/feedback/ccfb-generator.js';
import { ArrivalLog } from '../../src/features/feedback/arrival-log.js';
import { makeStream } from '../../src/media/streams/standalone-stream.js';
import { testElement } from '../../src/testing/index.js';
import { rtpPacket } from '../support/packets.js';
import { at, claims, packetsOf, play, range, STEP_MS, totalBytes } from './support.js';

const from = (ssrc, source = '10.0.0.1:5000') =>
  makeStream({ ssrc, source: at(source), destination: at('10.0.0.9:5004') });
const brief = (t) =>
  claims(t.pull('out')).map(({ sequence, received }) => (received ? sequence : `lost ${sequence}`));

describe('ccfb-generator', () => {
  it('matches the truth packet for packet under loss, reordering, duplicates and wrap', async () => {
    const copy = fc.record({ lateMs: fc.oneof(fc.constant(0), fc.nat(400)), ecn: fc.nat(3) });
    const fates = fc.array(fc.array(copy, { maxLength: 2 }), { minLength: 30, maxLength: 90 });
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 65_450, max: 65_535 }), fates, async (first, copies) => {
        const [t, stream] = [await testElement(ccfbGenerator), from(0xdead_beef)];
        const arrivals = copies
          .flatMap((each, i) => each.map(({ lateMs, ecn }) => ({ index: i, timeMs: i * 7 + lateMs, ecn })))
          .sort((a, b) => a.timeMs - b.timeMs);
        const truth = new Map();
        for (const { index, timeMs, ecn } of arrivals) {
          await t.advance(timeMs - t.clock.now());
          t.push('in', rtpPacket(stream, { sequence: (first + index) & 0xffff, timeMs, ecn }));
          if (!truth.has(index)) truth.set(index, { timeMs, ecn });
          else if (ecn === 3) truth.get(index).ecn = 3;
        }
        await t.advance(50);
        const last = new Map();
        for (const claim of claims(t.pull('out'))) {
          const index = (claim.sequence - first) & 0xffff;
          expect(claim.received || !last.get(index)?.received).toBe(true);
          last.set(index, claim);
        }
        const indices = [...truth.keys()];
        for (const index of truth.size ? range(Math.min(...indices), Math.max(...indices) + 1) : []) {
          const [claim, real] = [last.get(index), truth.get(index)];
          if (!real) expect(claim.metric).toBe(0);
          else expect(claim).toMatchObject({ ssrc: 0xdead_beef, received: true, ecn: real.ecn });
          if (real) expect(Math.abs(claim.arrivalMs - real.timeMs)).toBeLessThan(STEP_MS);
          last.delete(index);
        }
        expect(last.size).toBe(0);
      }),
      { numRuns: 60 },
    );
  });

  it('writes the layout of figure 1, padded, with the count in num_reports', async () => {
    const t = await testElement(ccfbGenerator, { interval: '500ms' });
    await play(t, from(0x0102_0304), [0xfffe, 0], { gapMs: 250, ecn: 2 });
    const [{ data, to, from: local }] = t.pull('out');
    const hex = Buffer.from(data).toString('hex');
    expect(hex.slice(0, 8)).toBe('8bcd0006');
    // Half a second is 512 units, and a quarter 256.
    expect(hex.slice(16, -8)).toBe('01020304' + 'fffe0003' + 'c200' + '0000' + 'c100' + '0000');
    const ntpSeconds = (t.clock.wallOriginMs + 500) / 1000 + 2_208_988_800;
    expect(parseInt(hex.slice(-8), 16) / 65_536).toBeCloseTo(ntpSeconds % 65_536, 3);
    expect([to?.text, local?.text]).toEqual(['10.0.0.1:5000', '10.0.0.9:5004']);
  });

  it.each([1, 8, 16, 33, 40, 67, 200])(
    'follows frames %d ms apart, with no more reports and no longer waits than the interval gives',
    async (frameMs) => {
      const [t, stream] = [await testElement(ccfbGenerator, { followFrames: true }), from(1)];
      const frames = Math.floor(2000 / frameMs);
      for (const frame of range(0, frames)) {
        for (const [i, marker] of [false, true].entries())
          t.push('in', rtpPacket(stream, { sequence: 2 * frame + i, timeMs: t.clock.now(), marker }));
        await t.advance(frameMs);
      }
      await t.advance(50);
      const reports = t.pull('out');
      const waitsMs = reports.flatMap((each) =>
        claims([each]).map(({ sequence }) => each.timeMs - (sequence >> 1) * frameMs),
      );
      expect(waitsMs).toHaveLength(2 * frames);
      expect(Math.max(...waitsMs)).toBeLessThanOrEqual(50);
      expect(reports.length).toBeLessThanOrEqual(2000 / 50 + 2);
      const offFrames = reports.slice(0, -1).filter(({ timeMs }) => timeMs % frameMs !== 0);
      if (frameMs >= 33 || frameMs === 1) expect(offFrames).toEqual([]);
    },
  );

  it('reports a lone arrival, and nothing for an interval with none', async () => {
    const t = await testElement(ccfbGenerator);
    await play(t, from(1), [7], { gapMs: 2000 });
    expect(brief(t)).toEqual([7]);
  });

  it('moves past a packet that is lost for good', async () => {
    const [t, stream] = [await testElement(ccfbGenerator), from(1)];
    await play(t, stream, [1, 3, 4, 5], { gapMs: 60 });
    expect(brief(t)).toEqual([1, 'lost 2', 3, 4, 5]);
  });

  it('overlaps reports for a late packet, and keeps what was received as received', async () => {
    const [t, stream] = [await testElement(ccfbGenerator), from(1)];
    await play(t, stream, [1, 3, 5, 2], { gapMs: 60 });
    expect(brief(t)).toEqual([1, 'lost 2', 3, 'lost 4', 5, 2, 3, 'lost 4', 5]);
  });

  it('never calls a forgotten packet lost when a very late one comes', async () => {
    const [t, stream] = [await testElement(ccfbGenerator), from(1)];
    await play(t, stream, [0, ...range(2, 300), 1, 300], { gapMs: 25 });
    await t.advance(50);
    expect(brief(t)).toEqual([0, 'lost 1', ...range(2, 301)]);
  });

  it("reports the first copy's time, and CE if any copy had it", async () => {
    const [t, stream] = [await testElement(ccfbGenerator), from(1)];
    for (const ecn of [2, 1, 3, 2]) await play(t, stream, [9], { gapMs: 60, ecn });
    const [first, second, ...rest] = claims(t.pull('out'));
    expect([first.ecn, second.ecn, rest]).toEqual([2, 3, []]);
    expect(second.arrivalMs).toBeLessThan(STEP_MS);
  });

  it('says over-range for an arrival more than 8189/1024 s ago, and unavailable for a future one', async () => {
    const [t, stream] = [await testElement(ccfbGenerator), from(1)];
    t.push(
      'in',
      rtpPacket(stream, { sequence: 1, timeMs: 0 }),
      rtpPacket(stream, { sequence: 2, timeMs: 9000 }),
    );
    t.clock.skipTo(8000);
    await t.advance(1);
    expect(claims(t.pull('out')).map(({ metric }) => metric)).toEqual([0x9ffe, 0x9fff]);
  });

  it('covers at most 16384 packets in one block', () => {
    const log = new ArrivalLog(1);
    for (const sequence of range(0, 20_000)) log.add({ sequence }, 0, 0);
    expect(log.takeBlock(30_000, 10).metrics.length).toBe(16_384);
    expect(log.takeBlock(30_000, 10)).toMatchObject({ beginSequence: 16_384, metrics: { length: 3616 } });
  });

  it('has a block for every stream that sent, and answers each peer apart', async () => {
    const t = await testElement(ccfbGenerator);
    for (const stream of [from(1), from(2), from(1, '10.0.0.2:6000')])
      await play(t, stream, [5], { gapMs: 1 });
    await t.advance(60);
    const sent = t.pull('out').map((d) => [d.to?.text, claims([d]).map(({ ssrc }) => ssrc)]);
    expect(sent).toEqual([
      ['10.0.0.1:5000', [1, 2]],
      ['10.0.0.2:6000', [1]],
    ]);
  });

  it('splits at the MTU after a large gap and under heavy reordering', async () => {
    const [t, stream] = [await testElement(ccfbGenerator, { mtu: 500 }), from(1)];
    await play(t, stream, range(0, 30), { bytes: 1200 });
    await play(t, stream, [2900], { gapMs: 100 });
    await play(t, stream, range(1000, 2900).reverse(), { gapMs: 0 });
    await t.advance(100);
    const sent = t.pull('out');
    expect(Math.max(...sent.map(({ data }) => data.length))).toBe(500);
    const last = new Map(claims(sent).map(({ sequence, received }) => [sequence, received]));
    expect([...last.keys()]).toEqual(range(0, 2901));
    expect([...last.keys()].filter((sequence) => !last.get(sequence))).toEqual(range(30, 1000));
  });

  it.each([[40_000], [5000], [0]])(
    'follows a restart of the numbering at %i, losing no packet',
    async (again) => {
      const t = await testElement(ccfbGenerator);
      const sequences = [...range(0, 503), ...range(again, again + 20)];
      await play(t, from(1), sequences, { gapMs: 7 });
      await t.advance(50);
      expect(brief(t)).toEqual(sequences);
    },
  );

  it('ignores one stray sequence number', async () => {
    const t = await testElement(ccfbGenerator);
    await play(t, from(1), [1, 2, 30_000, 3, 4], { gapMs: 60 });
    expect(brief(t)).toEqual([1, 2, 3, 4]);
  });

  it('sends a busy peer at most a third of the bytes it got, whatever the sequence numbers', async () => {
    const step = fc.oneof(fc.integer({ min: -3000, max: 3000 }), fc.constantFrom(1, 2999, -99, 32_768));
    await fc.assert(
      fc.asyncProperty(
        fc.array(step, { minLength: 50, maxLength: 200 }),
        fc.nat(80),
        async (steps, gapMs) => {
          const t = await testElement(ccfbGenerator);
          let sequence = 0;
          const got = await play(
            t,
            from(1),
            steps.map((each) => (sequence += each)),
            { gapMs, bytes: 12 },
          );
          await t.stop();
          expect(totalBytes(t.pull('out'))).toBeLessThanOrEqual(totalBytes(got) / 3);
        },
      ),
      { numRuns: 25 },
    );
  });

  it('keeps up with 15-byte audio, also after a long gap that it cannot afford to spell out', async () => {
    const t = await testElement(ccfbGenerator);
    await play(t, from(1), [...range(0, 100), ...range(2000, 2100)], { bytes: 15 });
    const told = brief(t);
    expect(told.slice(0, 190)).toEqual([...range(0, 100), ...range(2000, 2090)]);
  });

  it('gives up on a backlog that it can never pay for, and stays within seconds of the stream', async () => {
    const t = await testElement(ccfbGenerator);
    await play(
      t,
      from(1),
      range(0, 3000).map((i) => i * 10),
      { bytes: 12 },
    );
    expect(claims(t.pull('out')).at(-1)!.sequence).toBeGreaterThan(10 * (3000 - 12 * 50));
  });

  it('reports on 10,000 streams within an interval, in short bursts', async () => {
    const t = await testElement(ccfbGenerator);
    for (const ssrc of range(0, 10_000)) await play(t, from(ssrc), [1], { gapMs: 0 });
    await t.advance(99);
    const sent = t.pull('out');
    expect(
      new Set(packetsOf(sent, 'ccfb').flatMap(({ blocks }) => blocks.map(({ ssrc }) => ssrc))).size,
    ).toBe(10_000);
    expect(sent.filter(({ timeMs }) => timeMs === 50).length).toBe(8);
  });

  it('keeps to its interval when a timer fires late, and does not make up the missed turns', async () => {
    const [t, stream] = [await testElement(ccfbGenerator), from(1)];
    await play(t, stream, [0], { gapMs: 0 });
    t.clock.skipTo(1013);
    await t.advance(1);
    await play(t, stream, range(1, 15), { gapMs: 10 });
    expect(t.pull('out').map(({ timeMs }) => timeMs)).toEqual([1013, 1050, 1100, 1150]);
  });

  it('reports the last packets when the pipeline stops', async () => {
    const t = await testElement(ccfbGenerator, { interval: '5s' });
    await play(t, from(1), [1, 2]);
    await t.stop();
    expect(brief(t)).toEqual([1, 2]);
  });
});
