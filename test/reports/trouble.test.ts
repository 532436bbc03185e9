// The shipped bins, with what an open network may bring.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { makeDatagram } from '../../src/media/packets.js';
import { testPipeline } from '../../src/testing/index.js';
import { encodeRtcp } from '../../src/wire/rtcp/compound.js';
import { at, packetsOf, range, totalBytes } from '../feedback/support.js';
import { rtpBytes } from '../support/packets.js';
import { gapsMs, sdes, sr } from './support.js';

const push = (t, pad, data, from = '10.0.0.1:5000') =>
  t.push(pad, makeDatagram(data, t.clock.now(), 0, at(from), at('10.0.0.9:5004')));

describe('reports under trouble', () => {
  it.each([
    [400, 15],
    [20, 15],
  ])(
    'shares the reply budget between RRs and CCFB for a packet every %i ms of %i bytes',
    async (gapMs, bytes) => {
      const t = await testPipeline('rtp-receiver', { seed: 1 });
      const count = 120_000 / gapMs;
      for (const sequence of range(0, count)) {
        push(t, 'in', rtpBytes({ sequence, bytes, timestamp: sequence * gapMs * 8, payloadType: 13 }));
        await t.advance(gapMs);
      }
      const sent = t.pull('reply');
      expect(totalBytes(sent)).toBeLessThanOrEqual((count * bytes) / 2);
      expect(packetsOf(sent, 'ccfb').length).toBeGreaterThan(20);
      // Well inside the sender's RTCP timeout of 15 s.
      expect(Math.max(...gapsMs(sent.filter((datagram) => packetsOf([datagram], 'rr').length)))).toBeLessThan(
        12_500,
      );
    },
  );

  it('puts RRs before CCFB when a stream is too sparse to pay for both', async () => {
    const t = await testPipeline('rtp-receiver', { seed: 1 });
    for (const sequence of range(0, 120)) {
      push(t, 'in', rtpBytes({ sequence, bytes: 13 }));
      await t.advance(1000);
    }
    const reports = t.pull('reply').filter((datagram) => packetsOf([datagram], 'rr').length);
    expect(Math.max(...gapsMs(reports))).toBeLessThan(12_500);
    expect(reports.length).toBeGreaterThan(15);
  });

  it('survives any damage to RTCP on every input, and forgets it all afterwards', async () => {
    const ccfb = { type: 'ccfb', ssrc: 9, reportTimestamp: 5, dialect: 'count' };
    const seeds = [
      [sr(1), sdes(1, 'x'.repeat(255)), { type: 'bye', ssrcs: [1, 2], reason: 'y'.repeat(200) }],
      [sr(1), sdes(1, 'name')],
      [{ ...ccfb, blocks: [{ ssrc: 1, beginSequence: 0, metrics: new Uint16Array(9).fill(0x8005) }] }],
      [
        { type: 'nack', ssrc: 9, mediaSsrc: 1, sequences: [1, 5, 900] },
        { type: 'fir', ssrc: 9, requests: [{ ssrc: 1, sequence: 1 }] },
      ],
    ].map((packets: any) => encodeRtcp(packets));
    const damage = fc.array(fc.tuple(fc.nat(600), fc.nat(255)), { maxLength: 4 });
    const [sender, receiver] = [await testPipeline('rtp-sender'), await testPipeline('rtp-receiver')];
    let sequence = 0;
    for (const [seed, edits] of fc.sample(fc.tuple(fc.constantFrom(...seeds), damage), 2000)) {
      const data = Uint8Array.from(seed);
      for (const [index, value] of edits) data[index % data.length] = value;
      for (const t of [sender, receiver]) push(t, 'in', rtpBytes({ sequence: sequence & 0xffff }));
      sequence++;
      sender.push('sent', ...sender.pull('out'));
      for (const pad of ['in', 'feedback']) push(sender, pad, data);
      for (const pad of ['in', 'player']) push(receiver, pad, data, `10.0.0.1:${5000 + (sequence % 3)}`);
      for (const t of [sender, receiver]) await t.advance(20);
    }
    expect(packetsOf(receiver.pull('reply'), 'rr').length).toBeGreaterThan(5);
    expect(sender.pull('upstream').length).toBeGreaterThan(100);
    for (const t of [sender, receiver]) {
      await t.advance(90_000);
      expect(t.pipeline.streams().filter((row) => 'cname' in row || 'lossFraction' in row)).toEqual([]);
      await t.stop();
    }
  });

  it('reports once, not twelve times, after a minute of suspension', async () => {
    const t = await testPipeline('rtp-receiver', { seed: 1 });
    push(t, 'in', rtpBytes());
    await t.advance(100);
    t.clock.skipTo(60_000);
    await t.advance(2000);
    expect(packetsOf(t.pull('reply'), 'rr').length).toBe(1);
  });
});
