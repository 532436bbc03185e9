// Finds out what a socket path can do here, by trying it on loopback.
import type { Clock } from '../core/clock/clock.js';
import { type Datagram, makeDatagram } from '../media/packets.js';
import { makeAddress } from '../wire/address.js';
import { Ecn } from '../wire/ecn.js';
import { DEFAULT_BUFFER_BYTES, type SocketProvider, type UdpSocket } from './socket.js';
import { waitUntil } from './wait.js';

export interface Capabilities {
  readonly ipv4: boolean;
  readonly ipv6: boolean;
  readonly ecn: boolean;
  readonly kernelTimestamps: boolean;
  readonly segmentation: boolean;
  readonly receiveBufferBytes: number;
}

interface Trial {
  readonly socket: UdpSocket;
  readonly arrivals: readonly Datagram[];
  /** The earliest that any of them can have been read. */
  readonly unblockedMs: number;
}

const RUN_LENGTH = 4;
const PAUSE_MS = 20;

function block(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Has a socket send a run to itself, and keeps it from reading for a while. */
async function tryLoopback(provider: SocketProvider, clock: Clock, host: string): Promise<Trial | undefined> {
  const arrivals: Datagram[] = [];
  const ignore = (): void => {};
  const received = (batch: readonly Datagram[]): void => void arrivals.push(...batch);
  const listener = { received, undelivered: ignore, overflowed: ignore, blocked: ignore, failed: ignore };
  const options = { bind: makeAddress(host, 0), clock, listener, receiveBufferBytes: DEFAULT_BUFFER_BYTES };
  const socket = await provider.open(options).catch(() => undefined);
  if (!socket) return undefined;
  socket.startReading();
  // Linux takes a moment to turn timestamps on for the first socket that asks.
  block(PAUSE_MS);
  const datagram = makeDatagram(new Uint8Array(1000), clock.now());
  for (let i = 0; i < RUN_LENGTH; i++) {
    socket.send({ datagram, to: socket.address, from: socket.address, ecn: Ecn.ect1, dscp: 0 });
  }
  const flushed = socket.flush();
  block(PAUSE_MS);
  const unblockedMs = clock.now();
  await flushed;
  await waitUntil(() => arrivals.length === RUN_LENGTH);
  await socket.close();
  return arrivals.length === RUN_LENGTH ? { socket, arrivals, unblockedMs } : undefined;
}

export async function probe(provider: SocketProvider, clock: Clock): Promise<Capabilities> {
  const v4 = await tryLoopback(provider, clock, '127.0.0.1');
  const v6 = await tryLoopback(provider, clock, '::1');
  const trials = [v4, v6].filter((trial) => trial !== undefined);
  const always = (holds: (trial: Trial) => boolean): boolean => trials.length > 0 && trials.every(holds);
  return {
    ipv4: v4 !== undefined,
    ipv6: v6 !== undefined,
    ecn: always(({ arrivals }) => arrivals.every(({ ecn }) => ecn === Ecn.ect1)),
    kernelTimestamps: always(({ arrivals, unblockedMs }) => arrivals[0].timeMs < unblockedMs - PAUSE_MS / 2),
    segmentation: always(({ socket }) => socket.segments),
    receiveBufferBytes: trials[0]?.socket.receiveBufferBytes ?? 0,
  };
}
