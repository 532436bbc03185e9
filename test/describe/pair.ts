// `send` and `receive` on one virtual clock, and a player that opens their file.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeDatagram } from '../../src/media/packets.js';
import { memorySockets } from '../../src/net/memory-network.js';
import { testPipeline } from '../../src/testing/index.js';
import { makeAddress } from '../../src/wire/address.js';
import { parseRtp, readSdp } from '../../src/wire/index.js';
import { scratchFolder } from '../support/processes.js';

export const FAR_END = 'rtp://127.0.0.1:6004';

/** A socket that keeps what it gets, unless `onDatagram` takes it. */
export async function peer(clock, port = 0, onDatagram = undefined) {
  const ignore = () => undefined;
  const received = [];
  const listener = {
    received: (batch) => batch.forEach(onDatagram ?? ((item) => received.push(item))),
    undelivered: ignore,
    overflowed: ignore,
    blocked: ignore,
    failed: ignore,
  };
  const socket = await memorySockets(clock).open({
    bind: makeAddress('127.0.0.1', port),
    clock: clock.root,
    receiveBufferBytes: 1e7,
    listener,
  });
  socket.startReading();
  return {
    received,
    packets: () =>
      received.map(({ data, timeMs }) => ({
        ...parseRtp(data),
        timeMs,
        payload: Buffer.from(data.subarray(12)),
      })),
    send: (data, to) =>
      socket.send({
        datagram: makeDatagram(data, 0),
        to: makeAddress('127.0.0.1', to),
        from: socket.address,
        ecn: 0,
        dscp: 0,
      }),
  };
}

export async function startReceive(set = {}, clock = undefined) {
  const file = join(scratchFolder(), 'player.sdp');
  const harness = await testPipeline('receive', {
    set: { listen: 'rtp://[::]:6004', player: file, ...set },
    clock,
  });
  return Object.assign(harness, { file });
}

export function startSend({ clock }, source, set = {}) {
  return testPipeline('send', { set: { source, to: FAR_END, ...set }, clock });
}

/** Listens where the file says, by kind of media. */
export async function play({ clock, file }) {
  const player: any = {};
  for (const { kind, address, rtcpAddress } of readSdp(readFileSync(file, 'utf8')))
    player[kind] = { ...(await peer(clock, address.port)), rtcp: await peer(clock, rtcpAddress.port) };
  return player;
}
