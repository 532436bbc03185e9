// What others can and cannot do to `sender` and `receiver` without SRTP.
import { describe, expect, it } from 'vitest';
import { rtpBytes } from '../support/packets.js';
import { at, BACK, FAR, NEAR, world } from './world.js';

const STRANGER = at(9000, '127.0.0.9');
const bytesOf = (datagrams) => datagrams.reduce((sum, data) => sum + data.length, 0);

function report(highestSequence, fractionLost = 0) {
  const block = { ssrc: 1, fractionLost, cumulativeLost: 0, jitter: 0, lastSr: 0, delaySinceLastSr: 0 };
  return [{ type: 'rr', ssrc: 9, reports: [{ ...block, highestSequence }] }];
}

describe('a sender', () => {
  it.each([
    ['another host', STRANGER],
    ['another port of a far host that is answering', at(9000)],
  ])('ignores reports of heavy loss from %s', async (_, address) => {
    const w = await world();
    await w.advance(5000);
    const forger = await w.peer(address);
    w.clock.every(1000, () => forger.sendRtcp(report(w.encoder.sequence - 1, 250), BACK));
    expect([await w.lostIn(60_010), w.breakerEvents()]).toEqual([0, []]);
    expect(w.sender.drops()).toEqual({ 'not-allowed': 60 });
  });

  it.each([
    ['it has sent', -1, []],
    ['it never sent', 20_000, [{ rule: 'rtcp-timeout' }]],
  ])(
    'on a silent path, believes the far host only about packets that it sent: %s',
    async (_, ahead, events) => {
      const w = await world();
      w.isPathUp = false;
      const reporter = await w.peer(at(9000));
      w.clock.every(1010, () => reporter.sendRtcp(report(w.encoder.sequence + ahead), BACK));
      await w.advance(20_000);
      expect(w.sender.events('breaker.tripped')).toMatchObject(events);
    },
  );
});

describe('a BYE for a live stream', () => {
  it.each([
    ['sender', 'another host', NEAR, STRANGER],
    ['sender', "the encoder's host", NEAR, at(9000)],
    ['receiver', 'another host', FAR, STRANGER],
    ['receiver', "the sender's host", FAR, at(9000, '127.0.0.3')],
  ])('does not pass %s from %s, even after an SR or a packet', async (_name, _who, to, address) => {
    const w = await world();
    await w.advance(10_005);
    const forger = await w.peer(address);
    const counts = { rtpTimestamp: 0, packetCount: 0, octetCount: 0 };
    const sr = { type: 'sr', ssrc: 1, reports: [], ntp: { seconds: 1, fraction: 0 }, ...counts };
    const bye = () => forger.sendRtcp([{ type: 'bye', ssrcs: [1] }], to);
    for (const step of [() => forger.sendRtcp([sr], to), () => forger.send(rtpBytes(), to)]) {
      step();
      await w.advance(1);
      bye();
      await w.advance(10_000);
    }
    expect(w.playedRtcp.filter(({ type }) => type === 'bye')).toEqual([]);
    expect(await w.lostIn(5000)).toBe(0);
  });
});

describe('a receiver', () => {
  it('neither plays nor answers a source outside "allow"', async () => {
    const w = await world({}, { receiver: { allow: '127.0.0.0/30' } });
    const [stranger, itsRtcp] = [await w.peer(STRANGER), await w.peer(at(9001, STRANGER.host))];
    let sequence = 0;
    w.clock.every(20, () => stranger.send(rtpBytes({ ssrc: 5, sequence: sequence++ }), FAR));
    expect(await w.lostIn(30_000)).toBe(0);
    expect([stranger.received, itsRtcp.received]).toEqual([[], []]);
    expect(w.receiver.events('warning').filter(({ code }) => code === 'not-allowed')).toHaveLength(3);
  });

  it.each([
    ['in order', (i) => ({ sequence: i })],
    ['2,999 apart', (i) => ({ sequence: 2999 * i })],
    ['in pairs 16,000 apart', (i) => ({ sequence: 16_000 * (i >> 1) + (i & 1) })],
    ['falling', (i) => ({ sequence: -97 * i })],
    ['all the same', () => ({ sequence: 7 })],
    ['under ever new SSRCs', (i) => ({ ssrc: 10 + (i >> 1), sequence: i })],
  ])('answers bare headers numbered %s with at most half their bytes', async (_, fields) => {
    const w = await world({ mux: true });
    const peer = await w.peer(STRANGER);
    let count = 0;
    w.clock.every(50, () => peer.send(rtpBytes({ ssrc: 5, bytes: 12, ...fields(count++) }), FAR));
    for (let second = 0; second < 20; second++) {
      await w.advance(1000);
      expect(bytesOf(peer.received)).toBeLessThanOrEqual((12 * count) / 2);
    }
    expect(peer.received).not.toEqual([]);
  });
});
