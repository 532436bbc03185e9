import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { claims, packetsOf, range, STEP_MS } from '../feedback/support.js';
import { rtpBytes } from '../support/packets.js';
import { freePorts, runPipeline, until } from '../support/processes.js';
import { nativeIfPossible, openRecorder } from '../support/sockets.js';

const native = nativeIfPossible();
const [FIRST, COUNT, CE] = [65_400, 400, 3];

/** The copies to send, in order: some lost, some twelve places late, and some twice with another mark. */
function script() {
  const copies = range(0, COUNT).flatMap((index) => {
    const copy = { sequence: (FIRST + index) & 0xffff, ecn: index % 4, place: index };
    if (index % 17 === 5) return [];
    if (index % 23 === 7) return [{ ...copy, place: index + 12.5 }];
    return index % 11 === 3 ? [copy, { ...copy, ecn: (index + 1) % 4, place: index + 6.5 }] : [copy];
  });
  return copies.sort((a, b) => a.place - b.place);
}

it.skipIf(!native)(
  "the receiver's CCFB matches what really crossed the sockets, with its ECN marks",
  async () => {
    const port = await freePorts();
    await runPipeline('receiver', { listen: `127.0.0.1:${port}`, mux: true });
    const peer = await openRecorder(native);
    onTestFinished(() => peer.socket.close());
    // Linux turns arrival timestamps on in the background.
    await sleep(200);

    const truth = new Map();
    for (const { sequence, ecn } of script()) {
      const beforeMs = peer.clock.now();
      peer.send(rtpBytes({ ssrc: 0x8000_0001, sequence, bytes: 300 }), `127.0.0.1:${port}`, { ecn });
      await peer.socket.flush();
      if (!truth.has(sequence)) truth.set(sequence, { ecn, beforeMs, afterMs: peer.clock.now() });
      else if (ecn === CE) truth.get(sequence).ecn = CE;
      await sleep(4);
    }
    // The packet after these is reported no sooner than all of them.
    const sentinel = (FIRST + COUNT) & 0xffff;
    peer.send(rtpBytes({ ssrc: 0x8000_0001, sequence: sentinel, bytes: 300 }), `127.0.0.1:${port}`);
    await until(() => claims(peer.received).some(({ sequence }) => sequence === sentinel));

    const feedback = peer.received.flatMap(({ data }) =>
      packetsOf([{ data }], 'ccfb').map((packet) => ({ data, packet })),
    );
    const firstTimestamp = feedback[0].packet.reportTimestamp;
    const told = claims(
      feedback.map(({ data, packet }) => ({
        data,
        timeMs: ((packet.reportTimestamp - firstTimestamp) | 0) / 65.536,
      })),
    );
    const last = new Map(told.map((claim) => [claim.sequence, claim]));
    const sequences = range(FIRST, FIRST + COUNT).map((sequence) => sequence & 0xffff);
    expect(sequences.map((each) => (last.get(each).received ? last.get(each).ecn : 'lost'))).toEqual(
      sequences.map((each) => truth.get(each)?.ecn ?? 'lost'),
    );

    // On loopback a packet arrives while it is being sent, so one clock offset must fit nearly every packet.
    // The exceptions are those that a busy kernel delivered later.
    const offsets = [...truth].map(([each, sent]) => ({
      ...sent,
      ms: last.get(each).arrivalMs - sent.beforeMs,
    }));
    const offsetMs = offsets.map(({ ms }) => ms).sort((a, b) => a - b)[offsets.length >> 1];
    const fits = ({ ms, beforeMs, afterMs }) => Math.abs(ms - offsetMs) < afterMs - beforeMs + STEP_MS + 1;
    expect(offsets.filter(fits).length).toBeGreaterThan(0.9 * offsets.length);
    expect(peer.received.filter(({ ecn }) => ecn !== 0)).toEqual([]);
  },
);
