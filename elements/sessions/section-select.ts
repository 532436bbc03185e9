import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { KnownSsrcs } from '../../src/features/sessions/known-ssrcs.js';
import { datagram } from '../../src/media/formats.js';
import { payloadType } from '../../src/media/options.js';
import { type Datagram, makeDatagram } from '../../src/media/packets.js';
import { partAbout } from '../../src/media/source-rtcp.js';
import { isRtcp } from '../../src/wire/demux.js';
import { encodeRtcp, parseRtcp } from '../../src/wire/rtcp/compound.js';
import type { RtcpPacket } from '../../src/wire/rtcp/types.js';

const WARN_AFTER_PACKETS = 1000;

/** A source that has stopped sending begins its compounds with an RR. */
function ownPart(packet: RtcpPacket, ssrcs: KnownSsrcs): RtcpPacket | undefined {
  return packet.type === 'rr' && ssrcs.has(packet.ssrc) ? packet : partAbout(packet, ssrcs);
}

export const sectionSelect = defineElement({
  name: 'section-select',
  description: "Passes the RTP of an SDP section's payload types, and what RTCP says about those streams",
  inputs: { in: datagram },
  outputs: { out: datagram },
  options: z.object({ payloadTypes: z.array(payloadType()).describe('The payload types to pass') }),
  run(inputs, { payloadTypes }, context) {
    const out = new Subject<Datagram>();
    const ssrcs = new KnownSsrcs();
    let patience = WARN_AFTER_PACKETS;

    context.consume(inputs.in, (item) => {
      const { data, timeMs, ecn, from, to } = item;
      if (isRtcp(data)) {
        const ours = (parseRtcp(data) ?? []).flatMap((packet) => ownPart(packet, ssrcs) ?? []);
        if (ours.length > 0) out.next(makeDatagram(encodeRtcp(ours), timeMs, ecn, from, to));
      } else if (payloadTypes.includes(data[1] & 0x7f)) {
        patience = Infinity;
        ssrcs.add(data);
        out.next(item);
      } else if (--patience === 0) {
        context.warn(
          'no-such-payload-type',
          `The SDP expects payload type ${payloadTypes.join(' or ')}, but only others come, such as ${data[1] & 0x7f}`,
        );
      }
    });
    return { out };
  },
});
