import { describe, expect, it } from 'vitest';
import { testPipeline } from '../../src/testing/index.js';
import { encodeRtp } from '../../src/wire/rtp.js';

/** Packets are [arrivalMs, sequence, {timestamp, sentMs}]; one with `sentMs` has abs-send-time. */
async function measure(packets) {
  const t = await testPipeline({
    elements: {
      parse: { type: 'rtp-parser', clockRate: 90_000 },
      meter: { type: 'delay-meter', absSendTimeId: 3 },
    },
    links: ['parse ! meter'],
    inputs: { in: 'parse.in' },
    outputs: { out: 'meter.out' },
  });
  for (const [arrivalMs, sequence, { timestamp = 0, sentMs } = {}] of packets) {
    await t.advance(arrivalMs - t.clock.now());
    const ticks = Math.round((sentMs / 1000) * 2 ** 18);
    const extensions =
      sentMs === undefined ? [] : [{ id: 3, data: Uint8Array.of(ticks >> 16, ticks >> 8, ticks) }];
    t.push(
      'in',
      encodeRtp({ ssrc: 1, payloadType: 96, sequence, timestamp, extensions, payload: new Uint8Array(9) }),
    );
  }
  return t.pull('out');
}

/** Less the first that is known, since the offset between the clocks is arbitrary. */
function delays(results) {
  const firstMs = results.find(({ delayMs }) => delayMs !== undefined).delayMs;
  return results.map(({ delayMs }) =>
    delayMs === undefined ? undefined : Math.round(delayMs - firstMs) + 0,
  );
}

const inTurn = (sequences) => sequences.map((sequence, index) => [index, sequence]);
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

describe('delay-meter', () => {
  it('reads abs-send-time across its wrap, and across a silence longer than half of it', async () => {
    const results = await measure([
      [0, 1, { sentMs: 63_990 }],
      [25, 2, { sentMs: 64_010 }],
      [30, 3],
      [34_012, 4, { sentMs: 97_990 }],
    ]);
    expect(delays(results).slice(0, 3)).toEqual([0, 5, undefined]);
    expect(delays(results)[3]).toBe(12);
  });

  it('dates only the first packet of each frame by its RTP timestamp, across the wrap', async () => {
    const frame = (n) => ({ timestamp: 2 ** 32 - 5000 + 3600 * n });
    const results = await measure([
      [0, 1, frame(0)],
      [40, 2, frame(1)],
      [55, 3, frame(1)],
      [87, 4, frame(2)],
      // The first packet of this frame is lost, and the second stands in.
      [135, 6, frame(3)],
      [203, 7, frame(5)],
      // A B-frame.
      [210, 8, frame(4)],
    ]);
    expect(delays(results)).toEqual([undefined, 0, undefined, 7, 15, 3, undefined]);
  });

  it('gives each packet one fate, through loss, reordering, duplicates and the wrap', async () => {
    const results = await measure(inTurn([65534, 0, 65535, 0, ...range(2, 20), 1]));
    const fates = (received) =>
      results.filter((result) => result.received === received).map(({ sequence }) => sequence);
    expect(fates(false)).toEqual([65537]);
    expect(fates(true)).toEqual([65534, 65536, 65535, ...range(65538, 65556)]);
  });

  it('counts no loss when a sender numbers anew, or for a stray packet', async () => {
    const results = await measure(inTurn([1, 2, 20_000, 3, ...range(40_000, 40_030)]));
    expect(results.map(({ sequence }) => sequence)).toEqual([1, 2, 3, ...range(40_001, 40_030)]);
  });
});
