// What the three kinds of socket have in common.
import type { Clock } from '../core/clock/clock.js';
import type { Datagram } from '../media/packets.js';
import type { Address } from '../wire/address.js';
import type { Ecn } from '../wire/ecn.js';

export type SocketPath = 'native' | 'dgram' | 'memory';

/** The most that UDP carries over IPv4. IPv6 could take 20 bytes more. */
export const MAX_SEND_BYTES = 65_507;
/** How many datagrams may wait for room in the kernel's send buffer. */
export const MAX_QUEUED_DATAGRAMS = 1024;
/** Linux gives some 200 kB unless asked, which is less than one large video frame. */
export const DEFAULT_BUFFER_BYTES = 4 * 2 ** 20;

export interface Outgoing {
  readonly datagram: Datagram;
  /** An IP address, not a name. */
  readonly to: Address;
  /** An address that the socket `owns`. */
  readonly from: Address;
  readonly ecn: Ecn;
  readonly dscp: number;
}

export interface SocketListener {
  received(batch: readonly Datagram[]): void;
  /** The system took the datagrams. Each `ecn` is the mark that it really left with. */
  readonly sent?: (batch: readonly Outgoing[], timeMs: number) => void;
  /**
   * A datagram could not be sent or, by a later ICMP error, did not arrive. `code` is an errno name,
   * with EAGAIN for a full send queue.
   */
  undelivered(code: string, to: Address): void;
  /** The kernel dropped datagrams before we read them. */
  overflowed(count: number, socket: UdpSocket): void;
  /** Datagrams have begun, or ceased, to wait for the kernel. */
  blocked(isBlocked: boolean): void;
  /** One of the other calls threw, or the socket broke. */
  failed(error: unknown): void;
}

/** A socket that is bound to the group joins it. Any other sends to it. */
export interface Multicast {
  readonly group: string;
  /** By name. Unset: the routes choose. */
  readonly interface: string | undefined;
  /** Empty for any. */
  readonly sources: readonly string[];
  readonly ttl: number;
}

export interface SocketOptions {
  /** An IP address. Port 0 takes any free port. */
  readonly bind: Address;
  readonly clock: Clock;
  readonly listener: SocketListener;
  readonly receiveBufferBytes: number;
  /** While datagrams keep coming, read only this often. `auto` rests only from a fast stream, and takes runs whole. */
  readonly latencyBudgetMs?: number | 'auto';
  /** Whether runs of equal size may go to the kernel as one. True unless given. */
  readonly segmentation?: boolean;
  /** It answers peers, who expect the answer from the address that they sent to. */
  readonly replies?: boolean;
  readonly multicast?: Multicast;
}

export interface UdpSocket {
  readonly address: Address;
  /** The size granted, which may be less than the size asked. */
  readonly receiveBufferBytes: number;
  /** Whether runs of equal size go to the kernel as one, and none has been refused. */
  readonly segments: boolean;
  /** Whether this is the socket's address or, on a wildcard bind, one that it has received at. */
  owns(address: Address): boolean;
  startReading(): void;
  /** Delivers what has already arrived, then no more. Sending goes on. */
  stopReading(): Promise<void>;
  /** Sends by the end of the current turn. Never throws. */
  send(outgoing: Outgoing): void;
  /** Settles once what was queued has been sent or given up. */
  flush(): Promise<void>;
  /** Flushes, then frees the port. */
  close(): Promise<void>;
}

export interface SocketProvider {
  readonly path: SocketPath;
  /** Why this path is in use. */
  readonly reason: string;
  /** Rejects with an error that has the system's `code`. */
  open(options: SocketOptions): Promise<UdpSocket>;
}

export function systemError(code: string): NodeJS.ErrnoException {
  return Object.assign(new Error(code), { code });
}
