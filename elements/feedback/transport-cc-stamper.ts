import { map } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { transportCcId } from '../../src/features/feedback/pipeline/transport-cc.js';
import { rtp } from '../../src/media/formats.js';
import { withRtpData } from '../../src/media/rewrite.js';
import { withTransportSequence } from '../../src/wire/transport-sequence.js';

export const transportCcStamper = defineElement({
  name: 'transport-cc-stamper',
  description: 'Numbers all packets for one far end in a header extension, so that a browser reports on each',
  inputs: { in: rtp },
  outputs: { out: rtp },
  options: z.object({ id: transportCcId() }),
  takesBatches: true,
  run(inputs, { id }, context) {
    let sequence = 0;
    const out = inputs.in.pipe(
      map((packet) => {
        const data = withTransportSequence(packet.data, packet.payloadOffset, id, sequence);
        if (!data) {
          const message = `Stream ${packet.stream.id} has a header extension that leaves no room for a transport-wide number with id ${id}, so the far end cannot report on it`;
          context.warn('not-stamped', message);
          return packet;
        }
        sequence = (sequence + 1) & 0xffff;
        return withRtpData(packet, data);
      }),
    );
    return { out };
  },
});
