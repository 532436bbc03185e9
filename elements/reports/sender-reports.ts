import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { mtuOption } from '../../src/features/reports/pipeline/common.js';
import { SenderSession } from '../../src/features/reports/pipeline/sender-session.js';
import { datagram, rtcp, rtp } from '../../src/media/formats.js';
import { isRtpPacket, type RtcpDatagram, type RtpPacket } from '../../src/media/packets.js';

export const senderReports = defineElement({
  name: 'sender-reports',
  description:
    "Issues SRs for the streams that pass, keeping the encoder's lip sync, and relays PLI, FIR and NACK",
  inputs: {
    in: rtp,
    encoder: { format: rtcp, optional: true, description: "The encoder's own RTCP" },
    sent: {
      format: datagram,
      optional: true,
      feedback: true,
      description: 'Packets as they left. Unless it is linked, SRs count those that pass through',
    },
    feedback: { format: rtcp, optional: true, feedback: true, description: 'RTCP from the far end' },
    messages: {
      format: rtcp,
      optional: true,
      feedback: true,
      description: 'Messages for the far end, such as APP. They leave at once, in a compound',
    },
  },
  outputs: {
    out: rtp,
    rtcp: { format: rtcp, description: 'SR, SDES and BYE for the far end' },
    upstream: { format: rtcp, optional: true, description: 'PLI, FIR and NACK, addressed to the encoder' },
  },
  options: z.object({ mtu: mtuOption(1200) }),
  takesBatches: true,
  run(inputs, options, context) {
    const out = new Subject<RtpPacket>();
    const reports = new Subject<RtcpDatagram>();
    const upstream = new Subject<RtcpDatagram>();
    const session = new SenderSession(context, options.mtu, (report) => reports.next(report));
    const countsOnEntry = !context.isLinked('sent');

    context.consume(inputs.in, (packet) => {
      const source = session.sources.of(packet.stream);
      if (countsOnEntry) source.countSent(packet.payloadBytes);
      out.next(packet);
      session.addPacket(source, packet);
    });
    context.consume(inputs.sent, (sent) => {
      if (isRtpPacket(sent)) session.sources.peek(sent.stream)?.countSent(sent.payloadBytes);
    });
    context.consume(inputs.encoder, (item) => session.fromEncoder(item));
    context.consume(inputs.feedback, (item) => {
      for (const request of session.fromFarEnd(item)) upstream.next(request);
    });
    context.consume(inputs.messages, ({ packets }) => session.sendMessages(packets));
    context.streams(() => Array.from(session.sources, ([{ id }, { cname }]) => ({ stream: id, cname })));
    context.onDrain(() => session.leave());
    return { out, rtcp: reports, upstream };
  },
});
