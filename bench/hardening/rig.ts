// What a hardening scenario needs of its surroundings, so that one script runs live or on the virtual clock.
import type { Clock } from '../../src/core/clock/clock.js';
import type { PipelineEvent } from '../../src/core/events.js';
import { type Datagram, makeDatagram } from '../../src/media/packets.js';
import { DEFAULT_BUFFER_BYTES, type SocketProvider } from '../../src/net/socket.js';
import { type Address, Ecn, makeAddress } from '../../src/wire/index.js';

export const KEY = Buffer.alloc(30, 7).toString('base64');

export interface Relay {
  /** All but the steady series of figures. */
  readonly events: PipelineEvent[];
  /** `liveBytes` is the heap and buffers after a collection. */
  measure(): Promise<{ liveBytes: number; peakResidentBytes: number; handles: number }>;
  stop(): Promise<void>;
}

export interface Rig {
  readonly clock: Clock;
  readonly sockets: SocketProvider;
  /** How many datagrams to send before waiting for them to be read. */
  readonly batch: number;
  /** A loopback address whose port is free, as is the next one up. */
  freeAddress(): Address;
  start(name: string, set: Readonly<Record<string, string>>): Promise<Relay>;
  wait(durationMs: number): Promise<void>;
  /** Waits until all that was sent to these addresses has been read. */
  drained(addresses: readonly Address[]): Promise<void>;
}

export interface Peer {
  readonly address: Address;
  send(data: Uint8Array, to: Address): void;
  close(): Promise<void>;
}

export async function openPeer(
  { clock, sockets }: Rig,
  bind: Address = makeAddress('127.0.0.1', 0),
  receive: (datagram: Datagram) => void = () => undefined,
): Promise<Peer> {
  const ignore = (): void => undefined;
  const failed = (error: unknown): never => {
    throw error;
  };
  const received = (batch: readonly Datagram[]): void => batch.forEach((datagram) => receive(datagram));
  const listener = { received, failed, undelivered: ignore, overflowed: ignore, blocked: ignore };
  const socket = await sockets.open({ bind, clock, listener, receiveBufferBytes: DEFAULT_BUFFER_BYTES });
  const from = socket.address;
  socket.startReading();
  return {
    address: from,
    send: (data, to) => socket.send({ datagram: makeDatagram(data, 0), to, from, ecn: Ecn.notEct, dscp: 0 }),
    close: () => socket.close(),
  };
}

export function rtcpAddress({ host, port }: Address): Address {
  return makeAddress(host, port + 1);
}

/** With `--ends` among the arguments, `send` and `receive` stand in for the plain relays. */
export function withChosenEnds(rig: Rig): Rig {
  if (!process.argv.includes('--ends')) return rig;
  return {
    ...rig,
    start(name, { listen, to, ...rest }) {
      const url = (address: string): string => `rtp://${address}`;
      return name === 'receiver'
        ? rig.start('receive', { ...rest, listen: url(listen), ...(to && { player: url(to) }) })
        : rig.start('send', { ...rest, source: url(listen), to: to.split(',').map(url).join() });
    },
  };
}
