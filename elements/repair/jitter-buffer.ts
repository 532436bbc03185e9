import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import {
  givenLatencyMs,
  latencyEvents,
  latencyOption,
  rtxOption,
} from '../../src/features/repair/pipeline/options.js';
import { PlayerRtcp } from '../../src/features/repair/pipeline/player-rtcp.js';
import { RepairReceiver } from '../../src/features/repair/pipeline/repair-receiver.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import type { RtcpDatagram, RtpPacket } from '../../src/media/packets.js';

export const jitterBuffer = defineElement({
  name: 'jitter-buffer',
  description: "Gives the encoder's own packets, once each and in order, mending gaps from RTX and FEC",
  inputs: {
    in: rtp,
    rtcp: { format: rtcp, optional: true, description: 'RTCP from the senders, with their greetings' },
    reports: { format: rtcp, optional: true, description: 'SRs and BYEs on their way to the player' },
    player: { format: rtcp, optional: true, feedback: true, description: 'RTCP from the player' },
  },
  outputs: {
    out: rtp,
    feedback: {
      format: rtcp,
      optional: true,
      description: 'NACK, PLI and answers, for `receiver-reports.feedback`',
    },
    forward: {
      format: rtcp,
      follows: 'reports',
      optional: true,
      description: 'The reports on the media alone, with a BYE after the last packet',
    },
    unanswered: {
      format: rtcp,
      follows: 'player',
      optional: true,
      description: "The player's RTCP, without the NACKs that were answered here",
    },
  },
  options: z.object({
    latency: latencyOption,
    constantDelay: z
      .boolean()
      .default(false)
      .describe(
        'Delays every packet by the latency, evening out jitter. Otherwise only a gap holds packets back',
      ),
    waitFor: z
      .enum(['all', 'repair'])
      .default('all')
      .describe(
        'Whose gaps are waited for. With `repair`, the packets of a sender that resends nothing pass as they come',
      ),
    nack: z
      .boolean()
      .default(false)
      .describe('Sends NACKs also to a sender that is not rtpipe. `rtx` implies it'),
    rtx: rtxOption,
  }),
  events: latencyEvents,
  takesBatches: true,
  run(inputs, options, context) {
    const out = new Subject<RtpPacket>();
    const feedback = new Subject<RtcpDatagram>();
    const forward = new Subject<RtcpDatagram>();
    const unanswered = new Subject<RtcpDatagram>();
    const settings = {
      givenLatencyMs: givenLatencyMs(options.latency),
      isConstant: options.constantDelay,
      alwaysWaits: options.waitFor === 'all',
      nacks: options.nack || Object.keys(options.rtx).length > 0,
      rtx: options.rtx,
    };
    const receiver = new RepairReceiver(context, settings, {
      media: (packet) => out.next(packet),
      feedback: (datagram) => feedback.next(datagram),
    });
    const player = new PlayerRtcp(receiver, (datagram) => forward.next(datagram));

    context.consume(inputs.in, (packet) => receiver.add(packet));
    context.consume(inputs.rtcp, (datagram) => receiver.readGreetings(datagram));
    context.consume(inputs.reports, (datagram) => player.fromSender(datagram));
    context.consume(inputs.player, (datagram) => {
      const rest = player.fromPlayer(datagram);
      if (rest) unanswered.next(rest);
    });
    context.streams(() => receiver.statuses());
    context.metric(
      { name: 'history_bytes', description: 'What waits, or is kept for FEC and for the player' },
      () => receiver.holdings.bytes,
    );
    context.onDrain(() => {
      receiver.flush();
      player.flush();
    });
    return { out, feedback, forward, unanswered };
  },
});
