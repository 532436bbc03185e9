// What udp-source and udp-sink share: their one or two sockets, tied to the element's life.
import { Subject } from 'rxjs';
import type { ElementContext } from '../core/context.js';
import { type Datagram, restamp } from '../media/packets.js';
import type { Address } from '../wire/address.js';
import { isRtcp } from '../wire/demux.js';
import { DGRAM_LOSSES } from './dgram-socket.js';
import { bindPair, type PortPair } from './port-pair.js';
import { socketsFor } from './provider.js';
import {
  DEFAULT_BUFFER_BYTES,
  type Outgoing,
  type SocketListener,
  type SocketOptions,
  type SocketProvider,
} from './socket.js';
import { traffic } from './traffic.js';
import { reportTroubles } from './troubles.js';

export const SOCKET_EVENTS = {
  'socket.bound': 'The sockets are open: `address`, `port`, `rtcpPort`, `path` and `receiveBufferBytes`',
} as const;

type Context = ElementContext<'sent', keyof typeof SOCKET_EVENTS>;

export interface EndpointOptions extends Pick<
  SocketOptions,
  'bind' | 'latencyBudgetMs' | 'segmentation' | 'replies' | 'multicast'
> {
  readonly mux: boolean;
  readonly receiveBufferBytes?: number;
  /** Tests a sender. All are heard unless it is given. */
  readonly accepts?: (from: Address, timeMs: number) => boolean;
  /** Whether sources upstream are asked to pause while the kernel has no room. */
  readonly pausesSources: boolean;
}

export interface Endpoint extends PortPair {
  readonly received: Subject<Datagram>;
  readonly sent: Subject<Datagram>;
}

export function carriesRtcp({ kind, data }: Datagram): boolean {
  return kind === 'raw' ? isRtcp(data) : kind === 'rtcp';
}

function chooseProvider(context: Context): SocketProvider {
  const provider = socketsFor(context.clock);
  // Only the pipeline's first socket element says it.
  if (context.shared('sockets.announcer', () => context.id) !== context.id) return provider;
  if (provider.path === 'dgram') {
    context.warn(
      'socket-fallback',
      `Using the node:dgram fallback, because ${provider.reason}. ${DGRAM_LOSSES}`,
    );
  } else if (provider.path === 'memory') {
    context.warn(
      'sockets-emulated',
      'Sockets are emulated on a virtual clock: nothing reaches a real network',
    );
  }
  return provider;
}

function receiveInto(
  received: Subject<Datagram>,
  context: Context,
  accepts: EndpointOptions['accepts'],
): SocketListener['received'] {
  const { batch: asBatch } = context;

  function refuse({ from }: Datagram): void {
    context.drop('not-allowed');
    context.warn('not-allowed', `Ignoring packets from ${from?.text}; the "allow" option can admit them`);
  }

  function emit(batch: readonly Datagram[]): void {
    traffic.datagrams += batch.length;
    for (const datagram of batch) {
      if (!accepts || (datagram.from && accepts(datagram.from, datagram.timeMs))) received.next(datagram);
      else refuse(datagram);
    }
  }

  return (batch) => (batch.length > 1 ? asBatch(() => emit(batch)) : emit(batch));
}

function tellOfSending(sent: Subject<Datagram>, { batch: asBatch }: Context): SocketListener['sent'] {
  function emit(batch: readonly Outgoing[], timeMs: number): void {
    for (const { datagram, ecn, from, to } of batch) sent.next(restamp(datagram, timeMs, ecn, from, to));
  }

  return (batch, timeMs) => (batch.length > 1 ? asBatch(() => emit(batch, timeMs)) : emit(batch, timeMs));
}

function announce(context: Context, { rtp, rtcp }: PortPair, { path }: SocketProvider): void {
  const { address, receiveBufferBytes } = rtp;
  const rtcpPort = rtcp.address.port;
  const facts = { address: address.text, port: address.port, rtcpPort, path, receiveBufferBytes };
  const ports = rtcp === rtp ? address.text : `${address.text} and, for RTCP, port ${rtcpPort}`;
  context.state(() => facts);
  context.emit('socket.bound', { ...facts, message: `Bound ${ports} (${path} sockets)` });
}

export async function openEndpoint(context: Context, options: EndpointOptions): Promise<Endpoint> {
  const { receiveBufferBytes = DEFAULT_BUFFER_BYTES } = options;
  const [received, sent] = [new Subject<Datagram>(), new Subject<Datagram>()];
  let blockedSockets = 0;
  const listener: SocketListener = {
    received: receiveInto(received, context, options.accepts),
    sent: context.isLinked('sent') ? tellOfSending(sent, context) : undefined,
    blocked(isBlocked) {
      blockedSockets += isBlocked ? 1 : -1;
      if (options.pausesSources) context.backpressure(blockedSockets > 0);
    },
    ...reportTroubles(context, receiveBufferBytes),
  };
  const provider = chooseProvider(context);
  const { clock } = context;
  // An object that begins with a spread and then gains fields gets a hidden class of its own, of some 600 bytes.
  const pair = await bindPair(provider, { clock, listener, ...options, receiveBufferBytes }, options.mux);
  const sockets = [...new Set([pair.rtp, pair.rtcp])];
  context.onClose(async () => void (await Promise.all(sockets.map((socket) => socket.close()))));
  context.onStart(() => sockets.forEach((socket) => socket.startReading()));
  context.onDrain(async () => {
    // Media first, so that a BYE does not overtake it.
    for (const socket of sockets) await socket.stopReading();
    for (const socket of sockets) await socket.flush();
  });
  announce(context, pair, provider);
  return { ...pair, received, sent };
}
