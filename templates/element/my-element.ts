import { defineElement, rtp, type RtpPacket } from 'rtpipe';
import { filter } from 'rxjs';
import { z } from 'zod';

export default defineElement({
  name: 'my-element',
  description: 'Drops the packets of one payload type',
  inputs: { in: rtp },
  outputs: { out: rtp },
  options: z.object({ payloadType: z.int().default(111).describe('What to drop') }),
  changeable: ['payloadType'],
  run(inputs, options, context) {
    const isWanted = (packet: RtpPacket): boolean => {
      if (packet.payloadType === options.payloadType) context.drop('unwanted');
      return packet.payloadType !== options.payloadType;
    };
    return { out: inputs.in.pipe(filter(isWanted)) };
  },
});
