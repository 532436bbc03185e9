// What a key remembers of streams that have ended, where they were sent under aliases.
import { describe, expect, it } from 'vitest';
import { virtualWorld } from '../../bench/viewer/world.js';
import { srtpProtect } from '../../elements/srtp/srtp-protect.js';
import { AliasSeries } from '../../src/features/srtp/alias-series.js';
import { makeDatagram, makeRtcp } from '../../src/media/packets.js';
import { makeStream } from '../../src/media/streams/standalone-stream.js';
import { testElement, testPacket, testPipeline } from '../../src/testing/index.js';
import { isRtcp } from '../../src/wire/demux.js';
import { parseRtp } from '../../src/wire/rtp.js';
import { rtpBytes, rtpPacket } from '../support/packets.js';

const key = Buffer.alloc(30, 7).toString('base64');
const MINUTE_MS = 60_000;
const aliasOf = ({ data }) => parseRtp(data).ssrc;

/** One packet for each of so many SSRCs. Gives how many were sent. */
function sendEach(t, first, count, make = (ssrc) => rtpPacket(makeStream({ ssrc }), { bytes: 16 })) {
  for (let ssrc = first; ssrc < first + count; ssrc++) t.push('in', make(ssrc));
  return t.pull('out').length;
}

describe('a key whose streams come and go', () => {
  it('keeps an alias through ten minutes of silence, and for as long as only RTCP is sent under it', async () => {
    const t = await testElement(srtpProtect, { key, freshSsrcs: true });
    await t.advance(9 * MINUTE_MS);
    t.push('in', testPacket({ sequence: 1 }));
    await t.advance(10 * MINUTE_MS);
    t.push('in', testPacket({ sequence: 2 }));
    const [before, after] = t.pull('out').map(aliasOf);
    for (let count = 0; count < 6; count++) {
      await t.advance(9 * MINUTE_MS);
      t.push('in', makeRtcp([{ type: 'rr', ssrc: 1, reports: [] }], 0));
    }
    t.push('in', testPacket({ sequence: 3 }));
    expect([after, aliasOf(t.pull('out').at(-1))]).toEqual([before, before]);
  });

  it('gives a new alias to a stream that was silent for longer, and the player gets all of it', async () => {
    const world = virtualWorld();
    const [source, listen, player, encoder] = Array.from({ length: 4 }, world.freePort);
    const url = (port) => `rtp://127.0.0.1:${port}`;
    const start = (end, set) => testPipeline(end, { clock: world.clock, env: {}, set: { key, ...set } });
    const receiver = await start('receive', { listen: url(listen), player: url(player) });
    await start('send', { source: url(source), to: url(listen) });
    const onWire = receiver.watch('in.out');
    const played = [];
    await world.open(player, (data) => played.push(parseRtp(data)));
    const send = await world.open(encoder, () => undefined);
    for (let sequence = 0; sequence < 200; sequence++) {
      send(rtpBytes({ ssrc: 5, sequence, timestamp: 90 * world.now(), bytes: 100 }), source);
      await world.wait(sequence === 99 ? 25 * MINUTE_MS : 20);
    }
    expect(new Set(onWire.filter(({ data }) => !isRtcp(data)).map(aliasOf)).size).toBe(2);
    expect(played.map(({ ssrc, sequence }) => [ssrc, sequence])).toEqual(
      Array.from({ length: 200 }, (_, sequence) => [5, sequence]),
    );
  });

  it('goes on to send new streams after a flood, and a stream that flows keeps its alias', async () => {
    const t = await testElement(srtpProtect, { key, freshSsrcs: true });
    const aliases = new Set();
    let sent = 0;
    for (let round = 0; round < 6; round++) {
      t.push('in', testPacket({ ssrc: 1, sequence: round }));
      aliases.add(aliasOf(t.pull('out')[0]));
      sent += sendEach(t, 2 + round * 10_000, 10_000);
      // The look for idle aliases comes just after the flood has filled their table.
      if (round === 2) await t.advance(10 * MINUTE_MS);
    }
    expect([sent, aliases.size]).toEqual([60_000, 1]);
  });

  it('sends nothing that it has no alias for, until there is room again', async () => {
    const t = await testElement(srtpProtect, { key, freshSsrcs: true });
    // Each of these takes two of the key's 100,000 places, and each that was never parsed takes one for good.
    sendEach(t, 1, 20_000);
    sendEach(t, 1e6, 60_000, (ssrc) => makeDatagram(rtpBytes({ ssrc, bytes: 16 }), 0));
    const newcomer = (sequence) => [
      testPacket({ ssrc: 2e6, sequence }),
      makeRtcp([{ type: 'rr', ssrc: 2e6, reports: [] }], 0),
    ];
    t.push('in', ...newcomer(1));
    expect([t.pull('out'), t.drops()]).toEqual([[], { 'srtp-key-exhausted': 2 }]);
    const reports = [2e6, 7].map((ssrc) => ({ type: 'rr', ssrc, reports: [] }));
    t.push('in', makeRtcp(reports, 0));
    // The 8 bytes of the known SSRC's report, and SRTCP's 14.
    expect(t.pull('out').map(({ data }) => data.length)).toEqual([22]);
    for (let sequence = 2; sequence < 6; sequence++) {
      await t.advance(5 * MINUTE_MS);
      t.push('in', ...newcomer(sequence));
    }
    expect(t.pull('out')).toHaveLength(2);
  });

  it('has ten million aliases to give', () => {
    const series = new AliasSeries(1, 3);
    let given = 0;
    while (given <= 1e7 && series.next() !== undefined) given++;
    expect(given).toBe(1e7);
  });
});
