import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { type Datagram, makeDatagram } from '../media/packets.js';
import { type Address, makeAddress } from '../wire/address.js';
import { Ecn } from '../wire/ecn.js';
import { setUpMulticast } from './dgram-multicast.js';
import { EveryAddress, rivalHosts } from './every-address.js';
import { isMulticast, isV6, unmapped } from './hosts.js';
import {
  MAX_QUEUED_DATAGRAMS,
  MAX_SEND_BYTES,
  type Outgoing,
  type SocketOptions,
  type SocketProvider,
  type UdpSocket,
} from './socket.js';
import { eachTurnWhile, waitUntil } from './wait.js';

export const DGRAM_LOSSES =
  'ECN and DSCP are neither read nor set, arrival times are taken when a packet is read, ' +
  'kernel drops and closed ports go unseen, and each packet costs more CPU';

const MIN_BUFFER_BYTES = 65_536;

/** Linux clamps a request and reports double what it granted; other systems refuse one that is too large. */
function growReceiveBuffer(socket: Socket, bytes: number): number {
  try {
    socket.setRecvBufferSize(bytes);
  } catch {
    if (bytes > MIN_BUFFER_BYTES) return growReceiveBuffer(socket, bytes >> 1);
  }
  return socket.getRecvBufferSize() / (process.platform === 'linux' ? 2 : 1);
}

class DgramSocket implements UdpSocket {
  readonly address: Address;
  readonly receiveBufferBytes: number;
  readonly segments = false;
  /** node:dgram reads from the moment it binds, so what comes before `startReading` waits here. */
  private early: Datagram[] | undefined = [];
  private isStopped = false;
  private isClosed = false;
  private isBlocked = false;
  private arrivals = 0;
  private unfinishedSends = 0;
  private lastPeer = makeAddress('', 0);

  constructor(
    private readonly socket: Socket,
    private readonly options: SocketOptions,
  ) {
    this.address = makeAddress(options.bind.host, socket.address().port);
    this.receiveBufferBytes = growReceiveBuffer(socket, options.receiveBufferBytes);
    socket.on('message', (data, peer) => this.receive(data, peer));
    socket.on('error', (error: NodeJS.ErrnoException) => {
      // Windows reports an ICMP error as a failed read.
      if (error.syscall !== 'recvmsg') options.listener.failed(error);
    });
  }

  owns(address: Address): boolean {
    return address.text === this.address.text;
  }

  startReading(): void {
    const early = this.early ?? [];
    this.early = undefined;
    this.options.listener.received(early);
  }

  async stopReading(): Promise<void> {
    let seen = -1;
    await eachTurnWhile(() => seen < (seen = this.arrivals));
    this.isStopped = true;
  }

  send(outgoing: Outgoing): void {
    const { to, datagram } = outgoing;
    const refusal = this.refusalOf(outgoing);
    if (refusal) return this.options.listener.undelivered(refusal, to);
    const host = isV6(this.address.host) && !isV6(to.host) ? `::ffff:${to.host}` : to.host;
    const timeMs = this.options.clock.now();
    this.unfinishedSends++;
    this.socket.send(datagram.data, to.port, host, (error) => this.finishSend(outgoing, timeMs, error));
    this.setBlocked(this.socket.getSendQueueCount() > 0);
  }

  flush(): Promise<void> {
    return waitUntil(() => this.unfinishedSends === 0);
  }

  async close(): Promise<void> {
    this.isStopped = true;
    await this.flush();
    if (this.isClosed) return;
    this.isClosed = true;
    await once(this.socket.close(), 'close');
  }

  private refusalOf({ datagram, to }: Outgoing): string | undefined {
    if (this.isClosed) return 'EBADF';
    if (to.port === 0) return 'EINVAL';
    if (datagram.data.length > MAX_SEND_BYTES) return 'EMSGSIZE';
    return this.isBlocked && this.socket.getSendQueueCount() >= MAX_QUEUED_DATAGRAMS ? 'EAGAIN' : undefined;
  }

  private receive(buffer: Buffer, peer: RemoteInfo): void {
    if (this.isStopped) return;
    this.arrivals++;
    const { clock, listener } = this.options;
    const host = unmapped(peer.address);
    if (peer.port !== this.lastPeer.port || host !== this.lastPeer.host) {
      this.lastPeer = makeAddress(host, peer.port);
    }
    // A plain array, as on the native path: a Buffer's `slice` does not copy.
    const data = new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
    const datagram = makeDatagram(data, clock.now(), Ecn.notEct, this.lastPeer, this.address);
    try {
      if (!this.early) listener.received([datagram]);
      else if (this.early.length < MAX_QUEUED_DATAGRAMS) this.early.push(datagram);
      else listener.overflowed(1, this);
    } catch (error) {
      listener.failed(error);
    }
  }

  private finishSend(outgoing: Outgoing, timeMs: number, error: NodeJS.ErrnoException | null): void {
    const { listener } = this.options;
    try {
      if (--this.unfinishedSends === 0) this.setBlocked(false);
      if (error) listener.undelivered(error.code ?? 'EINVAL', outgoing.to);
      else listener.sent?.([{ ...outgoing, ecn: Ecn.notEct }], timeMs);
    } catch (thrown) {
      listener.failed(thrown);
    }
  }

  private setBlocked(isBlocked: boolean): void {
    if (isBlocked !== this.isBlocked) this.options.listener.blocked((this.isBlocked = isBlocked));
  }
}

async function openOne(
  options: SocketOptions,
  reuseAddr = isMulticast(options.bind.host),
): Promise<UdpSocket> {
  const socket = createSocket({
    reuseAddr,
    type: isV6(options.bind.host) ? 'udp6' : 'udp4',
    // Hosts are resolved already. The default lookup would put off every send to the next tick.
    lookup: (host, _options, done) => done(null, host, isV6(host) ? 6 : 4),
  });
  const listening = once(socket, 'listening');
  socket.bind({ address: options.bind.host, port: options.bind.port, exclusive: true });
  await listening
    .then(() => setUpMulticast(socket, options))
    .catch((error: unknown) => {
      socket.close();
      throw error;
    });
  return new DgramSocket(socket, options);
}

async function open(options: SocketOptions): Promise<UdpSocket> {
  // Bound alone at first, so that a port in use is refused.
  const alone = await openOne(options);
  const hosts = options.replies ? rivalHosts(options.bind) : [];
  if (hosts.length === 0) return alone;
  await alone.close();
  const { port } = alone.address;
  const share = (host: string): Promise<UdpSocket> =>
    openOne({ ...options, bind: makeAddress(host, port) }, true);
  const wildcard = await share(options.bind.host);
  // An address that cannot be bound is still served by the wildcard.
  const others = await Promise.all(hosts.map((host) => share(host).catch(() => [])));
  return new EveryAddress(wildcard, others.flat());
}

export function dgramSockets(reason: string): SocketProvider {
  return { path: 'dgram', reason, open };
}
