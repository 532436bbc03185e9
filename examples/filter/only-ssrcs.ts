import { defineElement, rtp, type RtpPacket, ssrc } from 'rtpipe';
import { filter } from 'rxjs';
import { z } from 'zod';

export default defineElement({
  name: 'only-ssrcs',
  description: 'Passes the listed streams and drops the rest',
  inputs: { in: rtp },
  outputs: { out: rtp },
  options: z.object({ ssrcs: z.array(ssrc()).describe('The streams to pass') }),
  changeable: ['ssrcs'],
  run(inputs, options, context) {
    const isListed = (packet: RtpPacket): boolean => {
      if (!options.ssrcs.includes(packet.ssrc)) context.drop('not-listed');
      return options.ssrcs.includes(packet.ssrc);
    };
    return { out: inputs.in.pipe(filter(isListed)) };
  },
});
