import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { duration } from '../../src/core/units.js';
import { SessionReader } from '../../src/features/feedback/pipeline/session-reader.js';
import { transportCcId } from '../../src/features/feedback/pipeline/transport-cc.js';
import {
  type FeedbackReport,
  feedbackReport,
  type PacketResult,
  packetResult,
} from '../../src/media/control.js';
import { datagram, rtcp } from '../../src/media/formats.js';
import { isRtpPacket } from '../../src/media/packets.js';

export const ccfbReader = defineElement({
  name: 'ccfb-reader',
  description:
    'Joins RFC 8888 or transport-cc feedback with send times: for each packet, received or lost, its delay and ECN',
  inputs: {
    sent: { format: datagram, description: 'Packets as they left' },
    rtcp: { format: rtcp, description: 'RTCP from the far end' },
  },
  outputs: {
    out: {
      format: packetResult,
      optional: true,
      description: 'One result for each packet that is reported on',
    },
    reports: { format: feedbackReport, optional: true, description: 'The same results, by feedback packet' },
  },
  options: z.object({
    reorderWindow: duration({ max: '5s' })
      .prefault('150ms')
      .describe('How long a loss is held back, in case a later report says that the packet was only late'),
    transportCcId: transportCcId().optional(),
  }),
  events: {
    'feedback.missed': {
      level: 'warning',
      description: 'Feedback had been arriving, and now `missed` packets of it in a row are overdue',
    },
    'feedback.resumed': 'Feedback is back after `silentMs`',
  },
  takesBatches: true,
  run(inputs, options, context) {
    const out = new Subject<PacketResult>();
    const reports = new Subject<FeedbackReport>();
    const reader = new SessionReader(context, options, (report) => {
      for (const result of report.results) out.next(result);
      reports.next(report);
    });

    context.consume(inputs.sent, (sent) => {
      if (isRtpPacket(sent)) reader.sent(sent);
    });
    context.consume(inputs.rtcp, (item) => reader.received(item));
    context.streams(() => reader.statuses());
    context.onDrain(() => reader.finish());
    return { out, reports };
  },
});
