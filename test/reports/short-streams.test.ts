// `receiver` and a few small packets, which leave it very few bytes to answer with.
import { describe, expect, it } from 'vitest';
import { makeDatagram } from '../../src/media/packets.js';
import { testPipeline } from '../../src/testing/index.js';
import { at, claims, range, totalBytes } from '../feedback/support.js';
import { rtpBytes } from '../support/packets.js';

async function answersTo(sequences, bytes, gapMs) {
  const t = await testPipeline('rtp-receiver', { seed: 1 });
  for (const sequence of sequences) {
    const data = rtpBytes({ sequence: sequence & 0xffff, bytes });
    t.push('in', makeDatagram(data, t.clock.now(), 0, at('10.0.0.1:5000'), at('10.0.0.9:5004')));
    if (gapMs > 0) await t.advance(gapMs);
  }
  await t.advance(300);
  const replies = t.pull('reply');
  const told = (received) =>
    claims(replies).flatMap((claim) => (claim.received === received ? [claim.sequence] : []));
  await t.advance(90_000);
  return { received: told(true), lost: told(false), bytes: totalBytes([...replies, ...t.pull('reply')]) };
}

describe('a short stream of small packets', () => {
  const SHAPES = [12, 16, 32, 60, 112].flatMap((bytes) => [0, 5, 20, 100].map((gapMs) => [bytes, gapMs]));

  it.each(SHAPES)('is reported to its last packet: %i bytes, %i ms apart', async (bytes, gapMs) => {
    for (const count of [10, 21, 50, 203]) {
      const answers = await answersTo(range(0, count), bytes, gapMs);
      expect(answers.received).toEqual(range(0, count));
      expect(answers.bytes).toBeLessThanOrEqual((count * bytes) / 2);
    }
  });

  it.each([0, 20])('has the packets either side of long gaps reported, %i ms apart', async (gapMs) => {
    const sequences = [0, 1000, 2500, 40_000].flatMap((first) => range(first, first + 5));
    const answers = await answersTo(sequences, 32, gapMs);
    expect(answers.received).toEqual(sequences);
    expect(answers.bytes).toBeLessThanOrEqual((sequences.length * 32) / 2);
  });

  it('has a burst of 50 losses reported once later packets have paid for it', async () => {
    const { lost } = await answersTo([...range(0, 10), ...range(60, 100)], 32, 20);
    expect(lost).toEqual(range(10, 60));
  });

  it('is answered if it is one packet of 32 bytes, but not with more than it sent', async () => {
    expect(await answersTo([7], 32, 0)).toEqual({ received: [7], lost: [], bytes: 24 });
    expect(await answersTo([7], 31, 0)).toEqual({ received: [], lost: [], bytes: 0 });
  });
});
