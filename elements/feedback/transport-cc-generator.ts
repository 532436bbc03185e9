import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { duration } from '../../src/core/units.js';
import { transportCcId } from '../../src/features/feedback/pipeline/transport-cc.js';
import { TransportArrivals } from '../../src/features/feedback/transport-arrivals.js';
import { randomSsrc } from '../../src/features/reports/pipeline/common.js';
import { Alarm } from '../../src/media/alarm.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket } from '../../src/media/packets.js';
import { PerPath } from '../../src/media/per-path.js';
import { withRtpData } from '../../src/media/rewrite.js';
import type { RtpStream } from '../../src/media/stream.js';
import { makeTransportFeedback } from '../../src/wire/rtcp/transport-feedback.js';
import { readTransportSequence, withoutTransportSequence } from '../../src/wire/transport-sequence.js';

export const transportCcGenerator = defineElement({
  name: 'transport-cc-generator',
  description: "Reports each packet's arrival time by its transport-wide number, as browsers expect",
  inputs: { in: rtp },
  outputs: {
    out: {
      format: rtp,
      optional: true,
      description: 'The packets, less a number that transport-cc-stamper added',
    },
    feedback: { format: rtcp, description: "Reduced-size feedback, addressed to each stream's source" },
  },
  options: z.object({
    id: transportCcId(),
    interval: duration({ min: '1ms', max: '5s' })
      .prefault('50ms')
      .describe('The time between reports to a peer'),
  }),
  takesBatches: true,
  run(inputs, { id, interval }, context) {
    const { clock } = context;
    const [out, feedback] = [new Subject<RtpPacket>(), new Subject<RtcpDatagram>()];
    const ssrc = randomSsrc(context.random);
    const peers = new PerPath(() => new TransportArrivals());
    /** The peers with news, each with its latest stream. */
    const due = new Map<TransportArrivals, RtpStream>();
    const alarm = new Alarm(clock, report);

    function report(): void {
      alarm.set(Infinity);
      for (const [arrivals, { ssrc: mediaSsrc, source, destination }] of due) {
        for (const news of arrivals.take())
          feedback.next(
            makeRtcp([makeTransportFeedback({ ...news, ssrc, mediaSsrc })], clock.now(), source, destination),
          );
      }
      due.clear();
    }

    context.consume(inputs.in, (packet) => {
      const sequence = readTransportSequence(packet.data, id);
      if (sequence === undefined || packet.stream.ended) return out.next(packet);
      const arrivals = peers.of(packet.stream);
      arrivals.add(sequence, packet.timeMs);
      if (due.size === 0) alarm.set(clock.now() + interval);
      due.set(arrivals, packet.stream);
      const bare = withoutTransportSequence(packet.data, packet.payloadOffset, id, sequence);
      out.next(bare ? withRtpData(packet, bare) : packet);
    });
    context.onDrain(report);
    return { out, feedback };
  },
});
