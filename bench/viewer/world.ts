// The time and the sockets that a run uses: real ones, or the virtual clock's.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../../src/core/clock/clock.js';
import { VirtualClock } from '../../src/core/clock/virtual.js';
import { makeDatagram } from '../../src/media/packets.js';
import { memorySockets } from '../../src/net/memory-network.js';
import { makeAddress } from '../../src/wire/address.js';
import { freePort } from '../relay/processes.js';

const HOST = '127.0.0.1';
const BUFFER_BYTES = 4 * 2 ** 20;

export type Receive = (data: Uint8Array, fromPort: number) => void;
export type Send = (data: Uint8Array, toPort: number) => void;

export interface World {
  /** Set in the virtual world. */
  readonly clock?: VirtualClock;
  /** Set where each end has a virtual clock of its own. */
  readonly clocks?: Readonly<Record<'send' | 'receive', VirtualClock>>;
  now(): number;
  at(timeMs: number, callback: () => void): void;
  wait(durationMs: number): Promise<void>;
  /** An even port that is free, as is the next one up. */
  freePort(): number;
  open(port: number, receive: Receive): Promise<Send>;
  close(): void;
}

export function realWorld(): World {
  const closers: (() => void)[] = [];
  let closed = false;
  return {
    now: () => performance.now(),
    at: (timeMs, callback) => void setTimeout(() => closed || callback(), timeMs - performance.now()),
    wait: sleep,
    freePort,
    async open(port, receive) {
      const socket = createSocket({
        type: 'udp4',
        recvBufferSize: BUFFER_BYTES,
        lookup: (_host, _options, found) => found(null, HOST, 4),
      });
      const listening = once(socket, 'listening');
      socket.on('message', (data, from) => receive(data, from.port)).bind(port, HOST);
      await listening;
      closers.push(() => socket.close());
      return (data, toPort) => socket.send(data, toPort, HOST);
    },
    close() {
      closed = true;
      for (const close of closers) close();
    },
  };
}

/** Opens a port on the network of the pipelines that run on `network`. It is read on `clock`. */
export async function openInMemory(
  network: Clock,
  clock: Clock,
  port: number,
  receive: Receive,
): Promise<Send> {
  const ignore = (): void => undefined;
  const socket = await memorySockets(network).open({
    bind: makeAddress(HOST, port),
    clock,
    receiveBufferBytes: BUFFER_BYTES,
    listener: {
      received: (batch) => batch.forEach(({ data, from }) => receive(data, from?.port ?? 0)),
      undelivered: ignore,
      overflowed: ignore,
      blocked: ignore,
      failed: (error) => {
        throw error;
      },
    },
  });
  socket.startReading();
  return (data, toPort) => {
    const datagram = makeDatagram(data, clock.now());
    socket.send({ datagram, to: makeAddress(HOST, toPort), from: socket.address, ecn: 0, dscp: 0 });
  };
}

export function virtualWorld(clock = new VirtualClock()): World {
  let lastPort = 20_000;
  return {
    clock,
    now: () => clock.now(),
    at: (timeMs, callback) => void clock.at(timeMs, callback),
    wait: (durationMs) => clock.advance(durationMs),
    freePort: () => (lastPort += 2),
    open: (port, receive) => openInMemory(clock, clock, port, receive),
    close: () => undefined,
  };
}
