import { ECN_NAMES } from '../wire/ecn.js';
import { type Datagram, sizeOf } from './packets.js';

/** A datagram as a tap shows it. */
export function inspectDatagram(
  datagram: Datagram,
  { payload }: { payload: boolean },
): Record<string, unknown> {
  return {
    kind: datagram.kind,
    bytes: sizeOf(datagram),
    ecn: ECN_NAMES[datagram.ecn],
    from: datagram.from?.text,
    to: datagram.to?.text,
    ...(payload && { data: Buffer.from(datagram.data).toString('hex') }),
  };
}
