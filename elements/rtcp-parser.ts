import { Subject } from 'rxjs';
import { z } from 'zod';
import { PeerDialects } from '../src/algorithms/streams/peer-dialects.js';
import { defineElement } from '../src/core/element.js';
import { datagram, rtcp } from '../src/media/formats.js';
import { asRtcp, type RtcpDatagram } from '../src/media/packets.js';
import { parseRtcp } from '../src/wire/rtcp/compound.js';

export const rtcpParser = defineElement({
  name: 'rtcp-parser',
  description: 'Reads datagrams as compound or reduced-size RTCP, keeping unknown packets as raw bytes',
  inputs: { in: datagram },
  outputs: { out: rtcp },
  options: z.object({
    ccfbDialect: z
      .enum(['auto', 'count', 'count-minus-one'])
      .default('auto')
      .describe("How to read CCFB's num_reports (RFC 8888 erratum 8166); auto detects it for each peer"),
  }),
  run(inputs, { ccfbDialect }, context) {
    const out = new Subject<RtcpDatagram>();
    const dialects = new PeerDialects();
    context.consume(inputs.in, (item) => {
      const peer = item.from?.text ?? 'upstream';
      const packets =
        ccfbDialect === 'auto' ? dialects.parse(item.data, peer) : parseRtcp(item.data, { ccfbDialect });
      if (packets) return out.next(asRtcp(item, packets));
      context.drop('invalid-rtcp');
      context.warn(
        'invalid-rtcp',
        `A datagram from ${peer} is not valid RTCP; if that peer uses SRTP, give its key`,
      );
    });
    return { out };
  },
});
