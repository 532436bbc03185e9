import assert from 'node:assert/strict';
import { testPipeline } from '../../../src/testing/index.js';
import { encodeRtcp, encodeRtp, isRtcp, parseRtcp } from '../../../src/wire/index.js';
import {
  isTransportFeedback,
  makeTransportFeedback,
  readTransportFeedback,
} from '../../../src/wire/rtcp/transport-feedback.js';
import { readTransportSequence } from '../../../src/wire/transport-sequence.js';
import type { Target } from '../target.js';

const ID = 3;
const SENT = 40;

/** A sender hears the RTCP, and a receiver the rest. */
const BOTH_ENDS = {
  elements: {
    tx: { type: 'rtp-sender', transportCc: ID },
    path: { type: 'link' },
    rx: { type: 'rtp-receiver', transportCc: ID },
  },
  links: ['tx ! path', 'path.sent ! tx.sent'],
  inputs: { media: 'tx.in', feedback: 'tx.feedback', arrivals: 'rx.in' },
  outputs: { sent: 'path', results: 'tx.results', reply: 'rx.reply' },
};

function media(sequence: number, transportSequence?: number): Uint8Array {
  const extensions =
    transportSequence === undefined
      ? []
      : [{ id: ID, data: Uint8Array.of(transportSequence >> 8, transportSequence) }];
  const payload = new Uint8Array(40);
  return encodeRtp({ ssrc: 2, sequence, timestamp: 0, payloadType: 96, marker: true, payload, extensions });
}

function seed(): Buffer {
  const report = (baseSequence: number, arrivalsMs: (number | undefined)[]): Uint8Array =>
    encodeRtcp([makeTransportFeedback({ ssrc: 1, mediaSsrc: 2, baseSequence, count: 0, arrivalsMs })]);
  const datagrams = [
    report(0, [64, 65, undefined, 66.25, NaN, 400, 399]),
    report(7, [...Array(20).fill(undefined), 410, 411]),
    ...[65_534, 65_535, 1, 0, 300].map((number, i) => media(i, number)),
  ];
  return Buffer.concat(datagrams.flatMap((each) => [Buffer.of(each.length), each]));
}

/** What is read can be written, and then tells of the same packets at the same spacing. */
function checkRoundTrip(datagram: Uint8Array): void {
  for (const packet of parseRtcp(datagram)?.filter(isTransportFeedback) ?? []) {
    const feedback = readTransportFeedback(packet);
    if (!feedback) continue;
    const spacing = ({ arrivalsMs }: typeof feedback) => {
      const firstMs = arrivalsMs.find(Number.isFinite) ?? 0;
      return arrivalsMs.map((ms) => (ms === undefined ? ms : ms - firstMs));
    };
    assert.deepEqual(spacing(readTransportFeedback(makeTransportFeedback(feedback))!), spacing(feedback));
  }
}

/**
 * Datagrams come 5 ms apart, each after a byte that gives its length. Feedback counts from the sender's first
 * number. The sender has at most one result for each packet that it sent, and the receiver amplifies nothing.
 */
export const target: Target = {
  maxBytes: 2000,
  seeds: () => [seed()],
  async check(data) {
    const ends = await testPipeline(BOTH_ENDS);
    for (let sequence = 0; sequence < SENT; sequence++) ends.push('media', media(sequence));
    await ends.advance(50);
    const first = readTransportSequence((ends.pull('sent') as any[])[0].data, ID)!;
    let arrivedBytes = 0;
    for (let at = 0; at < data.length; at += 1 + data[at]) {
      const datagram = Buffer.from(data.subarray(at + 1, at + 1 + data[at]));
      if (isRtcp(datagram)) {
        if (datagram.length >= 14) datagram.writeUInt16BE((datagram.readUInt16BE(12) + first) & 0xffff, 12);
        checkRoundTrip(datagram);
        ends.push('feedback', datagram);
      } else {
        arrivedBytes += datagram.length;
        ends.push('arrivals', datagram);
      }
      await ends.advance(5);
    }
    await ends.advance(300);
    await ends.stop();
    const results = ends.pull('results') as any[];
    assert.equal(new Set(results.map(({ sequence }) => sequence)).size, results.length);
    for (const { sequence, delayMs = 0 } of results) assert(sequence < SENT && Number.isFinite(delayMs));
    assert((ends.pull('reply') as any[]).reduce((sum, { data }) => sum + data.length, 0) <= arrivedBytes);
  },
};
