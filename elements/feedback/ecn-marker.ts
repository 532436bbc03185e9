import { map } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { type EcnFailure, EcnValidation } from '../../src/features/feedback/ecn-validation.js';
import { feedbackReport } from '../../src/media/control.js';
import { rtp } from '../../src/media/formats.js';
import { withSendEcn } from '../../src/media/packets.js';
import type { RtpStream } from '../../src/media/stream.js';
import { Ecn } from '../../src/wire/ecn.js';

const NEWS = {
  probing: 'Marking a few packets, to see whether the path carries ECN',
  active: 'The path carries ECN, so every packet is marked',
  unavailable: 'ECN is off: this socket cannot mark packets. `rtpipe doctor` says why',
} as const;

const FAILURES: Record<EcnFailure, string> = {
  bleached: 'the path clears or changes the marks, or the receiver cannot read them',
  dropped: 'the path drops marked packets',
  loss: 'loss is heavy, and the marks may be the cause',
  'no-feedback': 'feedback stopped while the path was being probed',
};

export const ecnMarker = defineElement({
  name: 'ecn-marker',
  description: 'Marks RTP as ECN-capable once feedback shows that the path carries the marks (RFC 6679)',
  inputs: {
    in: rtp,
    reports: {
      format: feedbackReport,
      optional: true,
      feedback: true,
      description: 'From ccfb-reader. Without them nothing is marked',
    },
  },
  outputs: { out: rtp },
  options: z.object({
    mark: z
      .enum(['ect0', 'ect1', 'off'])
      .default('ect0')
      .describe('The mark to use. Marking promises that the source slows down on CE as it would on loss'),
  }),
  events: {
    'ecn.probing': 'A few packets are marked, to test the path',
    'ecn.active': 'The marks arrived, so all packets are marked',
    'ecn.failed': {
      level: 'warning',
      description: 'Marking stops for `retryMs`. `reason` is bleached, dropped, loss or no-feedback',
    },
    'ecn.unavailable': 'The socket cannot mark packets, so marking stops for good',
  },
  takesBatches: true,
  run(inputs, { mark }, context) {
    if (mark === 'off') return { out: inputs.in };
    const validation = new EcnValidation<RtpStream>((change, { id: stream, ssrc }) => {
      if (change.state !== 'waiting') {
        return context.emit(`ecn.${change.state}`, { stream, ssrc, message: NEWS[change.state] });
      }
      const { reason, retryMs } = change;
      const message = `ECN is off for ${retryMs / 1000} s: ${FAILURES[reason]}`;
      context.emit('ecn.failed', { stream, ssrc, reason, retryMs, message });
    });

    context.consume(inputs.reports, ({ stream, results, missed, timeMs }) => {
      if (missed > 0) validation.addMissedFeedback(stream, missed, timeMs);
      else validation.addResults(stream, results, timeMs);
    });
    context.state(() => ({ ecn: validation.state }));
    const out = inputs.in.pipe(
      map((packet) =>
        validation.marks(packet.stream, packet.sequence, packet.timeMs)
          ? withSendEcn(packet, Ecn[mark])
          : packet,
      ),
    );
    return { out };
  },
});
