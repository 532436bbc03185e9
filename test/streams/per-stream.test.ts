import { expect, it } from 'vitest';
import { PerStream } from '../../src/media/per-stream.js';
import { makeStream } from '../../src/media/streams/standalone-stream.js';
import { parseAddress } from '../../src/wire/address.js';

function statesOf(sources) {
  const states = new PerStream((stream) => stream.source.text);
  const streams = sources.map((source) => makeStream({ ssrc: 7, source: parseAddress(source) }));
  for (const stream of streams) states.of(stream);
  return { states, streams, sentBy: (peer) => states.sentBy(parseAddress(peer), 7) };
}

it.each([0, 1000])(
  'pairs RTCP with a stream by host, then port, then age, among %i others with its SSRC',
  (others) => {
    const crowd = Array.from({ length: others }, (_, i) => `10.0.0.9:${2 * i + 2}`);
    const { sentBy } = statesOf([...crowd, '10.0.0.1:5000', '10.0.0.1:6000', '10.0.0.2:5000']);
    expect(
      ['10.0.0.1:5000', '10.0.0.1:5001', '10.0.0.1:40000', '10.0.0.2:6000', '10.0.0.3:5000'].map(sentBy),
    ).toEqual([...['10.0.0.1:5000', '10.0.0.1:5000', '10.0.0.1:6000', '10.0.0.2:5000', undefined]]);
  },
);

it('gives fresh state, and not the last one used, for a stream that has ended', () => {
  const states = new PerStream(() => ({ packets: 0 }));
  const stream = makeStream({ ssrc: 7 });
  for (let i = 0; i < 3; i++) states.of(stream).packets++;
  expect(states.of(stream).packets).toBe(3);
  stream.end();
  expect(states.of(stream).packets).toBe(0);
});

it('forgets streams that end, and keeps nothing for a packet that outlived its stream', () => {
  const { states, streams, sentBy } = statesOf(Array.from({ length: 40 }, (_, i) => `10.0.0.1:${2 * i + 2}`));
  for (const stream of streams.slice(1)) stream.end();
  expect(sentBy('10.0.0.1:80')).toBe('10.0.0.1:2');
  streams[0].end();
  states.of(streams[0]);
  expect([states.size, sentBy('10.0.0.1:2')]).toEqual([0, undefined]);
});

it('shows a loop over its streams those that begin meanwhile, and not those that have ended', () => {
  const [first, second] = [1, 2].map((ssrc) => makeStream({ ssrc }));
  const [growing, shrinking] = [1, 2].map(() => new PerStream(({ ssrc }) => ssrc));
  for (const each of [growing, shrinking]) each.of(first);
  const seen = [];
  for (const ssrc of growing.values()) seen.push(ssrc, growing.of(second));
  const rest = shrinking.values();
  first.end();
  expect([seen, [...rest]]).toEqual([[1, 2, 2, 2], []]);
});
