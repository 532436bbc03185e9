import { filter } from 'rxjs';
import { defineElement } from '../../src/core/element.js';
import { repairRequests } from '../../src/features/reports/repair-requests.js';
import { KnownSsrcs } from '../../src/features/sessions/known-ssrcs.js';
import { datagram, rtcp } from '../../src/media/formats.js';
import { isRtcp } from '../../src/wire/demux.js';

export const requestFilter = defineElement({
  name: 'request-filter',
  description: 'Passes only the PLI, FIR and NACK that are about one source, where there are several',
  inputs: {
    in: { format: rtcp, feedback: true, description: 'Requests for any source' },
    media: { format: datagram, description: 'What this source sends' },
  },
  outputs: { out: rtcp },
  takesBatches: true,
  run(inputs, _options, context) {
    const ssrcs = new KnownSsrcs();
    context.consume(inputs.media, ({ data }) => void (isRtcp(data) || ssrcs.add(data)));
    return {
      out: inputs.in.pipe(
        filter(({ packets }) => repairRequests(packets).some(({ mediaSsrc }) => ssrcs.has(mediaSsrc))),
      ),
    };
  },
});
