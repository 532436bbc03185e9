import { describe, expect, it } from 'vitest';
import { jitterBuffer } from '../../elements/index.js';
import { seededRandom } from '../../src/core/random.js';
import { testElement, testPacket, testPipeline } from '../../src/testing/index.js';
import { encodeRtp, ntpFromUnixMs } from '../../src/wire/index.js';
import { call, hex, losing, mediaRow, randomly, repairedCall } from './call.js';

const numbers = (packets) => packets.map(({ sequence }) => sequence);
const neverResent = (lose) => (packet) => packet.kind === 'retransmission' || lose(packet);
const report = (ssrc, rtpTimestamp) => ({
  ...{ type: 'sr', ssrc, ntp: ntpFromUnixMs(1e12), rtpTimestamp },
  ...{ packetCount: 0, octetCount: 0, reports: [] },
});

describe('a jitter buffer by itself', () => {
  it('puts any sender in order, drops copies, and gives up at the deadline', async () => {
    const jitter = await testElement(jitterBuffer, { latency: '100ms' });
    const push = (...sequences) =>
      jitter.push('in', ...sequences.map((sequence) => testPacket({ sequence })));
    push(65_534, 0, 65_535, 0, 3, 2);
    expect(numbers(jitter.pull('out'))).toEqual([65_534, 65_535, 0]);
    await jitter.advance(90);
    expect(jitter.pull('out')).toEqual([]);
    await jitter.advance(10);
    push(1, 6);
    expect([numbers(jitter.pull('out')), jitter.drops()]).toEqual([[2, 3], { duplicate: 1, 'too-late': 1 }]);
    await jitter.stop();
    expect(numbers(jitter.pull('out'))).toEqual([6]);
  });

  it('holds no more than its limit', async () => {
    const jitter = await testElement(jitterBuffer, { latency: '10s' });
    const payload = new Uint8Array(1);
    for (let sequence = 0; sequence <= 16_384; sequence++)
      if (sequence !== 1) jitter.push('in', testPacket({ sequence, payload }));
    expect(jitter.pull('out')).toHaveLength(1);
    jitter.push('in', testPacket({ sequence: 16_385, payload }));
    expect(jitter.pull('out')).toHaveLength(16_384);
  });

  it('asks for 4,096 numbers of a flood of wide gaps, and then for 10,000 a second', async () => {
    const jitter = await testElement(jitterBuffer, { nack: true, latency: '1s' });
    const asked = new Set();
    for (let ms = 0; ms <= 100; ms += 10) {
      for (let ssrc = 1; ssrc <= 10; ssrc++) jitter.push('in', testPacket({ ssrc, sequence: 9 * ms }));
      await jitter.advance(10);
    }
    for (const { mediaSsrc, sequences = [] } of jitter.pull('feedback').flatMap(({ packets }) => packets))
      for (const sequence of sequences) asked.add(`${mediaSsrc} ${sequence}`);
    // The gaps came over 90 ms, and held 8,900.
    expect(asked.size).toBe(4096 + 900);
  });

  it('follows a source that starts its numbering again, and ignores a lone stray', async () => {
    const elements = { parse: { type: 'rtp-parser' }, jitter: { type: 'jitter-buffer' } };
    const chain = {
      elements,
      links: ['parse ! jitter'],
      inputs: { in: 'parse' },
      outputs: { out: 'jitter' },
    };
    const jitter = await testPipeline(chain);
    const fields = { ssrc: 1, timestamp: 0, payloadType: 96, marker: false, payload: new Uint8Array(9) };
    for (const sequence of [10, 11, 40_000, 13, 20_000, 20_001, 20_002])
      jitter.push('in', encodeRtp({ ...fields, sequence }));
    expect(numbers(jitter.pull('out'))).toEqual([10, 11, 13, 20_000, 20_001, 20_002]);
  });
});

describe('in receive', () => {
  it('a gap is given up within the latency, and a keyframe is asked for once a second', async () => {
    const c = await repairedCall({ forward: neverResent(losing(100, 120, 140, 250)) });
    await c.stream(4000);
    expect(numbers(c.played.slice(99, 101))).toEqual([99, 101]);
    expect(Math.max(...c.addedMs())).toBeGreaterThan(380);
    expect(Math.max(...c.addedMs())).toBeLessThan(400);
    expect(c.asked.filter(({ type }) => type === 'pli')).toMatchObject([{ mediaSsrc: 1 }, { mediaSsrc: 1 }]);
    for (const end of [c.near, c.far]) expect(mediaRow(end).residualLossFraction).toBeGreaterThan(0.005);
  });

  it('a plain sender is not waited for, and is told nothing new', async () => {
    const c = await call({ forward: losing(50) });
    await c.receive();
    await c.sender();
    await c.stream(2000);
    await c.wait(100);
    expect(hex(c.played)).toEqual(hex(c.sent.toSpliced(50, 1)));
    expect([Math.max(...c.addedMs()), ...['nack', 'pli', 'app'].flatMap(c.feedback)]).toEqual([0]);
  });

  it('numbers that the encoder skipped, or sent out of order, hold nothing back', async () => {
    const c = await repairedCall();
    await c.stream(500);
    for (const sequence of [60, 62, 61, 63]) c.packet({ sequence });
    await c.stream(1000);
    await c.wait(100);
    expect([hex(c.played), Math.max(...c.addedMs())]).toEqual([hex(c.sent), 0]);
    expect(mediaRow(c.far).residualLossFraction).toBe(0);
  });

  it('a constant delay evens out jitter and repair, for audio and video alike', async () => {
    const [isLost, random] = [randomly(0.05, 2), seededRandom(1, 'jitter')];
    const forward = () => isLost() || (random() < 0.3 ? 0 : 8 * random());
    const c = await repairedCall({ forward, receive: { latency: '300ms', constantDelay: true } });
    await c.stream(6000, 20, [{}, { ssrc: 2, payloadType: 0, clockRate: 8000 }]);
    await c.wait(500);
    expect(hex(c.played).sort()).toEqual(hex(c.sent).sort());
    // The video's clock rate is inferred in the first seconds.
    for (const addedMs of c.addedMs().slice(400)) expect(addedMs).toBeCloseTo(295, 0);
  });

  it("the player hears only the encoder's sources, with their lip sync, and the BYE last", async () => {
    const c = await repairedCall({ rttMs: 150, forward: losing(30, 799) });
    const streams = [{}, { ssrc: 2, payloadType: 0, clockRate: 8000, sequence: undefined }];
    await c.stream(100, 10, streams);
    c.encoderSays(report(1, 9000));
    c.encoderSays(report(2, 800));
    await c.stream(7900, 10, streams);
    c.encoderSays({ type: 'rr', ssrc: 1, reports: [] }, { type: 'bye', ssrcs: [1, 2] });
    await c.wait(2000);
    const heard = c.told.flatMap(({ packets }) => packets);
    const named = heard.flatMap(
      (packet) => packet.ssrcs ?? packet.chunks?.map(({ ssrc }) => ssrc) ?? packet.ssrc,
    );
    expect(new Set(named)).toEqual(new Set([1, 2]));
    for (const { ssrc, ntp, rtpTimestamp } of heard.filter(({ type }) => type === 'sr')) {
      const sinceS = ntp.seconds - ntpFromUnixMs(1e12).seconds + ntp.fraction / 2 ** 32;
      expect(rtpTimestamp / (ssrc === 1 ? 90_000 : 8000) - sinceS).toBeCloseTo(0.1, 2);
    }
    expect(c.played).toHaveLength(c.sent.length);
    const bye = c.told.find(({ packets }) => packets.some(({ type }) => type === 'bye'));
    expect(bye.timeMs).toBeGreaterThan(c.played.at(-1).timeMs);
  });

  it("the player's NACK is answered here", async () => {
    const c = await repairedCall();
    await c.stream(1000);
    await c.wait(30);
    c.playerSays({ type: 'nack', ssrc: 9, mediaSsrc: 1, sequences: [95] });
    await c.wait(1);
    expect([hex(c.played.slice(100)), c.feedback('nack')]).toEqual([hex([c.sent[95]]), []]);
  });
});
