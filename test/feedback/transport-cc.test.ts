import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { SendHistory } from '../../src/features/feedback/send-history.js';
import { TransportArrivals } from '../../src/features/feedback/transport-arrivals.js';
import { testPipeline } from '../../src/testing/index.js';
import { encodeRtp, makeAnswer, makeOffer, parseRtcp, parseRtp, readAnswer } from '../../src/wire/index.js';
import { makeTransportFeedback, readTransportFeedback } from '../../src/wire/rtcp/transport-feedback.js';
import {
  readTransportSequence,
  withoutTransportSequence,
  withTransportSequence,
} from '../../src/wire/transport-sequence.js';
import { lacksShared, sharedPath } from '../support/needs.js';
import { fromHex } from '../support/packets.js';

const read = (hex) => readTransportFeedback(parseRtcp(fromHex(hex))![0] as any);
const SSRCS = '00000001 00000002';

describe('the transport-cc feedback packet', () => {
  it("is read as in the draft's example of a status vector", () => {
    const { arrivalsMs } = read(`8fcd0007 ${SSRCS} 0005000e 00000207 9f1c ${'04'.repeat(8)} 0000`)!;
    const no = undefined;
    expect(arrivalsMs).toEqual([no, 129, 130, 131, 132, 133, no, no, no, 134, 135, 136, no, no]);
  });

  it('has signed times and deltas', () => {
    expect(read(`8fcd0005 ${SSRCS} 00050001 ffffff00 4001 fffc`)!.arrivalsMs).toEqual([-65]);
  });

  it('is refused if its chunks or deltas are cut short', () => {
    expect(read(`8fcd0005 ${SSRCS} 0005ffff 00000000 0001 0001`)).toBeUndefined();
    expect(read(`8fcd0005 ${SSRCS} 00050003 00000000 2003 0101`)).toBeUndefined();
  });

  it.skipIf(lacksShared)("has the deltas that tshark reads in pion's vectors", () => {
    const file = JSON.parse(readFileSync(sharedPath('third-party/rtcp-vectors.json'), 'utf8'));
    const vectors = (file.vectors ?? file).filter(({ name }) => /^twcc-example[1-4]/.test(name));
    expect(vectors).toHaveLength(4);
    for (const { hex, tsharkDecode } of vectors) {
      const text = tsharkDecode.join('\n');
      let timeMs = 64 * Number(/Reference Time: (-?\d+)/.exec(text)![1]);
      const expected = [...text.matchAll(/\[seq: (\d+)\] (-?[\d.]+) ms/g)].map(([, sequence, ms]) => [
        Number(sequence),
        (timeMs += Number(ms)),
      ]);
      const { baseSequence, arrivalsMs } = read(hex)!;
      expect(arrivalsMs.flatMap((ms, i) => (Number.isFinite(ms) ? [[baseSequence + i, ms]] : []))).toEqual(
        expected,
      );
    }
  });

  it('is read back as it was written', () => {
    const random = seededRandom(1, 'transport-cc');
    for (let round = 0; round < 300; round++) {
      const [loss, jumps] = [random() ** 3, random() ** 3];
      let timeMs = Math.floor(1e6 * random());
      const arrivalsMs = Array.from({ length: 1 + 60 * random() }, () =>
        random() < loss
          ? undefined
          : (timeMs += Math.floor(random() < jumps ? 8000 * random() - 4000 : 255 * random()) / 4),
      );
      const feedback = { ssrc: 2 ** 31, mediaSsrc: 2, baseSequence: 65_530, count: round % 256, arrivalsMs };
      expect(readTransportFeedback(makeTransportFeedback(feedback))).toEqual(feedback);
    }
  });

  it('tells losses between reports, then a late packet, and fits the MTU whatever comes', () => {
    const arrivals = new TransportArrivals();
    const after = (...sequences) => {
      for (const sequence of sequences) arrivals.add(sequence & 0xffff, 100 * (sequence % 2));
      return [...arrivals.take()];
    };
    after(65_535);
    expect(after(2)).toEqual([{ baseSequence: 0, count: 1, arrivalsMs: [undefined, undefined, 0] }]);
    expect(after(3, 1)).toEqual([{ baseSequence: 1, count: 2, arrivalsMs: [100, undefined, 100] }]);
    const flood = after(...Array.from({ length: 5000 }, (_, i) => 2000 + i), 30_000);
    expect(flood.flatMap(({ arrivalsMs }) => arrivalsMs.filter(Number.isFinite))).toHaveLength(5001);
    for (const report of flood)
      expect(makeTransportFeedback({ ...report, ssrc: 1, mediaSsrc: 2 }).data.length).toBeLessThan(1000);
  });
});

describe('the transport-wide sequence number', () => {
  const fields = { ssrc: 1, sequence: 2, timestamp: 3, payloadType: 96, marker: true, csrcs: [9] };
  it.each([
    ['no extension', []],
    ['a one-byte extension', [{ id: 1, data: fromHex('aabb') }]],
    ['a two-byte extension', [{ id: 20, data: fromHex('aa') }]],
  ])('joins a packet with %s, and leaves it as it was', (_, extensions) => {
    const plain = encodeRtp({ ...fields, extensions, payload: fromHex('010203'), paddingBytes: 5 });
    const stamped = withTransportSequence(plain, parseRtp(plain)!.payloadOffset, 5, 0xfe01)!;
    const { payloadOffset, payloadBytes } = parseRtp(stamped)!;
    expect([readTransportSequence(stamped, 5), payloadBytes]).toEqual([0xfe01, 3]);
    expect(withoutTransportSequence(stamped, payloadOffset, 5, 0xfe01)).toEqual(plain);
    const again = withTransportSequence(stamped, payloadOffset, 5, 7)!;
    expect([readTransportSequence(again, 5), again.length]).toEqual([7, stamped.length]);
  });

  it('is offered and answered only on request, and gives way to CCFB', () => {
    const sdp = 'v=0\nc=IN IP4 127.0.0.1\nm=video 5004 RTP/AVP 96\na=extmap:1 urn:other\n';
    const offer = makeOffer(sdp, { transportCc: true });
    const agreed = (capabilities) =>
      readAnswer(makeAnswer(offer, [{ host: '127.0.0.1', port: 6004 } as any], capabilities), offer)[0];
    expect(makeOffer(sdp)).not.toContain('transport');
    expect(agreed({ ccfb: false, transportCc: true }).transportCcId).toBe(2);
    expect(agreed({ ccfb: false }).transportCcId).toBeUndefined();
    expect(agreed({ transportCc: true })).toMatchObject({ ccfb: true, transportCcId: undefined });
  });
});

describe('the send history', () => {
  it('counts what left after the last arrival as in flight, over all streams', () => {
    const history = new SendHistory();
    const [a, b] = [{ serial: 0xffff_ffff }, { serial: 1 }];
    for (const sequence of [1, 2]) for (const stream of [a, b]) history.sent(stream, sequence, 100, 0);
    history.acknowledge(a, 2, 0);
    history.acknowledge(b, 1, 0);
    expect(history.bytesInFlight).toBe(100);
  });
});

describe('a call with transport-cc alone', () => {
  it('gives the fate and delay of every packet, and the player the packets that were sent', async () => {
    const key = 'A'.repeat(40);
    const run = await testPipeline(
      {
        elements: {
          video: { type: 'test-source', ssrc: 1, sequence: 65_000, duration: '8s' },
          audio: { type: 'test-source', ssrc: 2, media: 'audio' },
          tx: { type: 'rtp-sender', transportCc: 3, key },
          up: { type: 'link', delay: '20ms', jitter: '20ms', loss: '5%', reorder: '3%' },
          rx: { type: 'rtp-receiver', transportCc: 3, key },
          down: { type: 'link', delay: '20ms' },
        },
        links: ['video ! tx ! up ! rx', 'audio ! tx', 'up.sent ! tx.sent', 'rx.reply ! down ! tx.feedback'],
        outputs: { made: 'video', media: 'rx.media', results: 'tx.results' },
      },
      { seed: 1 },
    );
    await run.advance(10_000);
    const made = run.pull('made') as any[];
    const ofVideo = (name) => (run.pull(name) as any[]).filter(({ stream }) => stream.ssrc === 1);
    const arrived = new Map(ofVideo('media').map((packet) => [packet.sequence, packet]));
    const results = new Map(ofVideo('results').map((result) => [result.sequence & 0xffff, result]));
    expect(made.length - arrived.size).toBeGreaterThan(20);
    const offsetsMs = made.slice(5).flatMap(({ data }) => {
      const { sequence } = parseRtp(data)!;
      const [packet, result] = [arrived.get(sequence), results.get(sequence)];
      expect(result.received).toBe(packet !== undefined);
      if (!packet) return [];
      expect(Buffer.compare(packet.data, data)).toBe(0);
      return [result.delayMs - (packet.timeMs - result.sentMs)];
    });
    expect(Math.max(...offsetsMs) - Math.min(...offsetsMs)).toBeLessThan(1.5);
  });
});
