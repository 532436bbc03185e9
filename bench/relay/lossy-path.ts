// A path that loses datagrams at random, in both directions, on loopback. It runs as a process of its own.
// Usage: lossy-path.ts LISTEN_PORT TO_PORT LOSS
import { RealClock } from '../../src/core/clock/real.js';
import type { Datagram } from '../../src/media/packets.js';
import { realSockets } from '../../src/net/provider.js';
import { DEFAULT_BUFFER_BYTES, type UdpSocket } from '../../src/net/socket.js';
import { type Address, makeAddress } from '../../src/wire/address.js';
import { Ecn } from '../../src/wire/ecn.js';

const HOST = '127.0.0.1';
const [listenPort, toPort, loss] = process.argv.slice(2).map(Number);
const clock = new RealClock();

function open(port: number, pass: (datagram: Datagram) => void): Promise<UdpSocket> {
  return realSockets().open({
    bind: makeAddress(HOST, port),
    clock,
    receiveBufferBytes: DEFAULT_BUFFER_BYTES,
    // A network delivers packets singly, and the far end must not be spared the cost of that.
    segmentation: false,
    listener: {
      received: (batch) => batch.forEach((datagram) => Math.random() >= loss && pass(datagram)),
      undelivered: () => undefined,
      overflowed: (count) => console.error(`The lossy path fell behind, and lost ${count} packets more`),
      blocked: () => undefined,
      failed: (error) => console.error(error),
    },
  });
}

function send(socket: UdpSocket, datagram: Datagram, to: Address | undefined): void {
  if (to) socket.send({ datagram, to, from: socket.address, ecn: Ecn.notEct, dscp: 0 });
}

const farEnd = makeAddress(HOST, toPort);
let nearEnd: Address | undefined;
const farSide = await open(0, (datagram) => send(nearSide, datagram, nearEnd));
const nearSide = await open(listenPort, (datagram) => {
  nearEnd = datagram.from;
  send(farSide, datagram, farEnd);
});
farSide.startReading();
nearSide.startReading();
