// Drives a `receiver-reports` element.
import { receiverReports } from '../../elements/reports/receiver-reports.js';
import { makeStream } from '../../src/media/streams/standalone-stream.js';
import { testElement } from '../../src/testing/index.js';
import { at, packetsOf, pushRtcp } from '../feedback/support.js';

export const from = (ssrc, source = '10.0.0.1:5000') =>
  makeStream({ ssrc, source: at(source), destination: at('10.0.0.9:5004'), clockRate: 8000 });
export const start = (options = {}) => testElement(receiverReports, options, { seed: 1 });
export const blocksOf = (datagrams) => packetsOf(datagrams, 'rr').flatMap(({ reports }) => reports);
export const ccfb = (count = 2): any => {
  const blocks = [{ ssrc: 1, beginSequence: 0, metrics: new Uint16Array(count) }];
  return { type: 'ccfb', ssrc: 77, blocks, reportTimestamp: 0, dialect: 'count' };
};
export const pushFeedback = (t, message = ccfb()) =>
  pushRtcp(t, 'feedback', [message], undefined, '10.0.0.1:5000');

/** By address, the highest sequence number in each block of the next reports. */
export async function told(t) {
  t.pull('out');
  await t.advance(6200);
  const seen = {};
  for (const datagram of t.pull('out')) {
    const numbers = blocksOf([datagram]).map(({ highestSequence }) => highestSequence);
    seen[datagram.to.text] = [...new Set([...(seen[datagram.to.text] ?? []), ...numbers])];
  }
  return seen;
}
