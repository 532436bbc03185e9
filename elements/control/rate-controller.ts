import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { InputError } from '../../src/core/errors.js';
import { duration } from '../../src/core/units.js';
import { Nada } from '../../src/features/control/nada.js';
import { controlOptions, coupledInput } from '../../src/features/control/pipeline/options.js';
import { RateControl } from '../../src/features/control/pipeline/rate-control.js';
import { targetEvents } from '../../src/features/control/pipeline/target-events.js';
import { Scream } from '../../src/features/control/scream/scream.js';
import { feedbackReport, pacerBacklog, rateTarget, repairState } from '../../src/media/control.js';
import { datagram, rtcp } from '../../src/media/formats.js';
import { isRtpPacket } from '../../src/media/packets.js';

const ALGORITHMS = { scream: Scream, nada: Nada };

export const rateController = defineElement({
  name: 'rate-controller',
  description:
    "Works out what the path to a far end can carry, by SCReAMv2 or NADA, and from that each encoder's target bitrate",
  inputs: {
    reports: feedbackReport,
    coupled: coupledInput,
    sent: {
      format: datagram,
      optional: true,
      description:
        'Packets as they left. With `rtcp`, a far end that sends only receiver reports gives a target',
    },
    rtcp: { format: rtcp, optional: true, description: 'RTCP from the far end' },
    repair: { format: repairState, optional: true, description: 'From repair-sender, for the latency' },
    backlog: { format: pacerBacklog, optional: true, description: 'From rate-limiter' },
    ceiling: { format: rateTarget, optional: true, description: 'Rates that no target may exceed' },
  },
  outputs: { target: { format: rateTarget, optional: true } },
  options: controlOptions.extend({
    algorithm: z
      .enum(['scream', 'nada'])
      .default('scream')
      .describe('SCReAMv2, which answers the ECT(1) mark as L4S asks, or NADA (RFC 8698)'),
    l4s: z
      .boolean()
      .default(false)
      .describe('Packets are marked ECT(1), so an algorithm that is not made for that is refused'),
    latency: duration({ min: '1ms', max: '10s' })
      .optional()
      .describe(
        'How long the far end waits for a packet. Unset: what `repair` says, or as short a queue as can be',
      ),
  }),
  events: targetEvents,
  takesBatches: true,

  run(inputs, { algorithm, latency, l4s, ...options }, context) {
    if (l4s && algorithm !== 'scream')
      throw new InputError('L4S needs the controller "scream" (RFC 9331 section 4.3)');
    const control = new RateControl(
      {
        create: (each) => new ALGORITHMS[algorithm](each),
        perTransport: true,
        eventSpacingMs: 40,
        ...options,
      },
      context,
    );
    control.setLatency(latency);
    context.consume(inputs.reports, (report) => control.onReport(report));
    context.consume(inputs.coupled, (target) => control.onCoupled(target));
    context.consume(inputs.sent, (sent) => {
      if (isRtpPacket(sent)) control.onSent(sent);
    });
    context.consume(inputs.rtcp, (item) => control.onRtcp(item));
    context.consume(inputs.repair, ({ latencyMs }) => control.setLatency(latency ?? latencyMs));
    context.consume(inputs.backlog, (backlog) => control.onBacklog(backlog));
    context.consume(inputs.ceiling, (target) => control.onCeiling(target));
    context.streams(() => control.statuses());
    return { target: control.target };
  },
});
