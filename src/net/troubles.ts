// Turns what goes wrong on a socket into counted drops and warnings.
import type { ElementContext } from '../core/context.js';
import { noteOverflow } from '../media/overflows.js';
import type { Address } from '../wire/address.js';
import type { SocketListener, UdpSocket } from './socket.js';

type Trouble = readonly [reason: string, explanation: string];

const UNREACHABLE: Trouble = ['unreachable', 'there is no route to that host'];
const OTHER: Trouble = ['send-failed', 'the system refused them'];
const SEND_TROUBLES: Readonly<Record<string, Trouble>> = {
  ECONNREFUSED: ['port-closed', 'nothing is listening on that port'],
  EHOSTUNREACH: UNREACHABLE,
  ENETUNREACH: UNREACHABLE,
  EHOSTDOWN: UNREACHABLE,
  ENETDOWN: UNREACHABLE,
  EMSGSIZE: ['too-large', 'they are too large for UDP or for the path'],
  ENOBUFS: ['interface-full', "the network interface's queue is full"],
  EAGAIN: ['send-queue-full', 'they come faster than this machine can send them'],
};

function overflowMessage({ address, receiveBufferBytes: granted }: UdpSocket, askedBytes: number): string {
  const advice =
    granted < askedBytes
      ? `${askedBytes} were asked for: allow them with "sysctl -w net.core.rmem_max=${askedBytes}"`
      : 'a larger receiveBuffer absorbs longer bursts';
  return (
    `The kernel dropped packets for ${address.text} before they were read; this is not network loss. ` +
    `The receive buffer granted is ${granted} bytes; ${advice}`
  );
}

export function reportTroubles(
  context: Pick<ElementContext, 'drop' | 'warn' | 'fail' | 'shared'>,
  askedBufferBytes: number,
): Pick<SocketListener, 'undelivered' | 'overflowed' | 'failed'> {
  return {
    undelivered(code: string, to: Address): void {
      const [reason, explanation] = SEND_TROUBLES[code] ?? OTHER;
      context.drop(reason);
      context.warn(
        reason,
        `Packets for ${to.text} are not delivered: ${explanation} (${code}). Sending goes on`,
      );
    },
    overflowed(count: number, socket: UdpSocket): void {
      noteOverflow(context);
      context.drop('kernel-buffer-full', count);
      context.warn('kernel-buffer-full', overflowMessage(socket, askedBufferBytes));
    },
    failed: (error) => context.fail(error),
  };
}
