// Sockets for virtual clocks. Every address belongs to this one machine, and datagrams take no time.
import type { Clock } from '../core/clock/clock.js';
import { type Datagram, makeDatagram } from '../media/packets.js';
import { type Address, makeAddress } from '../wire/address.js';
import { isLoopback, isMulticast, isWildcard, loopbackLike, reaches, withoutZone } from './hosts.js';
import { LocalAddresses } from './local-addresses.js';
import {
  MAX_SEND_BYTES,
  type Outgoing,
  type SocketOptions,
  type SocketProvider,
  systemError,
  type UdpSocket,
} from './socket.js';

const FIRST_EPHEMERAL_PORT = 49_152;
/** Stands for the kernel's bookkeeping, so that empty datagrams fill a buffer too. */
const OVERHEAD_BYTES = 64;

function covers(bound: string, host: string): boolean {
  return bound === host || (isWildcard(bound) && reaches(bound, host));
}

class MemoryNetwork implements SocketProvider {
  readonly path = 'memory';
  readonly reason = 'the clock is virtual';
  private readonly byPort = new Map<number, MemorySocket[]>();

  async open(options: SocketOptions): Promise<UdpSocket> {
    const { host } = options.bind;
    const port = options.bind.port || this.freePort();
    const others = this.byPort.get(port) ?? [];
    if (
      !isMulticast(host) &&
      others.some(({ address }) => covers(address.host, host) || covers(host, address.host))
    ) {
      throw systemError('EADDRINUSE');
    }
    const socket = new MemorySocket(this, makeAddress(host, port), options);
    this.byPort.set(port, [...others, socket]);
    return socket;
  }

  find({ host, port }: Address): MemorySocket | undefined {
    for (const socket of this.byPort.get(port) ?? []) if (covers(socket.address.host, host)) return socket;
    return undefined;
  }

  members({ host, port }: Address): MemorySocket[] {
    return (
      this.byPort.get(port)?.filter(({ address }) => withoutZone(address.host) === withoutZone(host)) ?? []
    );
  }

  remove(socket: MemorySocket): void {
    const { port } = socket.address;
    const others = this.byPort.get(port)?.filter((other) => other !== socket) ?? [];
    if (others.length > 0) this.byPort.set(port, others);
    else this.byPort.delete(port);
  }

  private freePort(): number {
    for (let port = FIRST_EPHEMERAL_PORT; port <= 0xffff; port++) if (!this.byPort.has(port)) return port;
    throw systemError('EADDRINUSE');
  }
}

class MemorySocket implements UdpSocket {
  readonly receiveBufferBytes: number;
  readonly segments = false;
  private readonly locals: LocalAddresses;
  private waiting: Datagram[] = [];
  private waitingBytes = 0;
  private state: 'bound' | 'reading' | 'stopped' | 'closed' = 'bound';

  constructor(
    private readonly network: MemoryNetwork,
    readonly address: Address,
    private readonly options: SocketOptions,
  ) {
    this.receiveBufferBytes = options.receiveBufferBytes;
    this.locals = new LocalAddresses(address);
  }

  owns(address: Address): boolean {
    return this.locals.has(address);
  }

  startReading(): void {
    this.state = 'reading';
    this.deliver();
  }

  async stopReading(): Promise<void> {
    if (this.state !== 'reading') return;
    this.deliver();
    this.state = 'stopped';
  }

  send(outgoing: Outgoing): void {
    const { clock, listener } = this.options;
    const { datagram, to } = outgoing;
    if (this.state === 'closed') return listener.undelivered('EBADF', to);
    if (to.port === 0) return listener.undelivered('EINVAL', to);
    if (!reaches(this.address.host, to.host)) return listener.undelivered('EAFNOSUPPORT', to);
    if (datagram.data.length > MAX_SEND_BYTES) return listener.undelivered('EMSGSIZE', to);
    const isToGroup = isMulticast(to.host);
    const peer = isToGroup ? undefined : this.network.find(to);
    peer?.arrive(outgoing, this.sourceOf(outgoing));
    if (isToGroup)
      for (const member of this.network.members(to)) member.arrive(outgoing, this.sourceOf(outgoing));
    listener.sent?.([outgoing], clock.now());
    if (!peer && !isToGroup) listener.undelivered('ECONNREFUSED', to);
  }

  async flush(): Promise<void> {}

  async close(): Promise<void> {
    this.state = 'closed';
    this.network.remove(this);
  }

  /** As Linux picks it for a datagram that stays on the machine. */
  private sourceOf({ from, to }: Outgoing): Address {
    if (!isWildcard(from.host) && !isMulticast(from.host)) return from;
    return this.locals.receivedAt(
      isLoopback(to.host) || isMulticast(to.host) ? loopbackLike(to.host) : to.host,
    );
  }

  private arrive({ datagram: { data }, to, ecn }: Outgoing, from: Address): void {
    const { clock, listener } = this.options;
    const sources = this.options.multicast?.sources ?? [];
    if (this.state === 'stopped' || (sources.length > 0 && !sources.includes(from.host))) return;
    if (this.waitingBytes >= this.receiveBufferBytes) return listener.overflowed(1, this);
    if (this.waiting.length === 0) clock.after(0, this.deliver);
    this.waitingBytes += data.length + OVERHEAD_BYTES;
    this.waiting.push(makeDatagram(data, clock.now(), ecn, from, this.locals.receivedAt(to.host)));
  }

  private readonly deliver = (): void => {
    if (this.state !== 'reading') return;
    const batch = this.waiting;
    this.waiting = [];
    this.waitingBytes = 0;
    try {
      this.options.listener.received(batch);
    } catch (error) {
      this.options.listener.failed(error);
    }
  };
}

const networks = new WeakMap<Clock, MemoryNetwork>();

/** The network that all pipelines on this virtual clock share. */
export function memorySockets({ root }: Clock): SocketProvider {
  const network = networks.get(root) ?? new MemoryNetwork();
  networks.set(root, network);
  return network;
}
