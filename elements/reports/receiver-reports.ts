import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { bitrate, duration } from '../../src/core/units.js';
import { mtuOption, randomCname } from '../../src/features/reports/pipeline/common.js';
import { Receiver } from '../../src/features/reports/pipeline/receiver.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import { freshSsrc } from '../../src/media/fresh-ssrc.js';
import type { RtcpDatagram, RtpPacket } from '../../src/media/packets.js';

export const receiverReports = defineElement({
  name: 'receiver-reports',
  description: 'Sends each peer its RRs and feedback, and passes RTCP between the peers and a player',
  inputs: {
    in: rtp,
    rtcp: { format: rtcp, optional: true, description: 'RTCP from the senders' },
    feedback: {
      format: rtcp,
      optional: true,
      description: "Messages to send on, such as CCFB. `to` is the peer's RTP address",
    },
    player: { format: rtcp, optional: true, feedback: true, description: 'RTCP from the player' },
  },
  outputs: {
    out: { format: rtcp, description: 'RTCP for the senders, addressed to each' },
    media: {
      format: rtp,
      optional: true,
      description: 'RTP for the player: of streams with one SSRC, only the established one',
    },
    forward: { format: rtcp, optional: true, description: "SRs and the encoder's BYE, for the player" },
  },
  options: z.object({
    mux: z
      .boolean()
      .default(true)
      .describe('Until a peer has sent RTCP, answer at its RTP port; if false, at the next port up'),
    reducedSize: z
      .boolean()
      .default(true)
      .describe('Sends feedback alone (RFC 5506); if false, each time with an RR and our CNAME'),
    reducedMinimum: z
      .boolean()
      .default(false)
      .describe('Reports every 360 s over the received kbit/s, where that is under the usual 5 s'),
    trrInterval: duration({ max: '1min' })
      .optional()
      .describe("The mean time between regular reports (SDP's `trr-int`). Unset or 0: RFC 3550's schedule"),
    rtcpBandwidth: bitrate({ min: '100bit/s' })
      .optional()
      .describe(
        "Times feedback by RFC 4585 within this bandwidth (SDP's RS plus RR). Unset: it leaves at once",
      ),
    ecnReports: z
      .boolean()
      .default(false)
      .describe('Sends ECN feedback and XR ECN summaries (RFC 6679), for a peer that does not read CCFB'),
    strictJitter: z
      .boolean()
      .default(false)
      .describe('Counts telephone events and all other payload types in jitter (RFC 3550 appendix A.8)'),
    mtu: mtuOption(1200),
  }),
  events: {
    'ssrc.collision': "A `stream` came with the receiver's own `ssrc`, so the receiver took another",
  },
  takesBatches: true,
  run(inputs, options, context) {
    const out = new Subject<RtcpDatagram>();
    const media = new Subject<RtpPacket>();
    const forward = new Subject<RtcpDatagram>();
    const receiver = new Receiver(
      {
        ssrc: freshSsrc(context),
        cname: randomCname(context.random),
        mux: options.mux,
        reducedSize: options.reducedSize,
        reducedMinimum: options.reducedMinimum,
        trrIntervalMs: options.trrInterval || undefined,
        rtcpBitsPerSecond: options.rtcpBandwidth,
        ecnSummaries: options.ecnReports,
        strictJitter: options.strictJitter,
        mtuBytes: options.mtu,
        send: (datagram) => out.next(datagram),
      },
      context,
    );

    context.consume(inputs.in, (packet) => {
      if (receiver.addPacket(packet)) return media.next(packet);
      if (!context.isLinked('media')) return;
      context.drop('ssrc-collision');
      context.warn(
        'ssrc-collision',
        `${packet.from?.text} is kept from the player, as another sender is using its SSRC ${packet.ssrc}`,
      );
    });
    context.consume(inputs.rtcp, (datagram) => {
      const forPlayer = receiver.fromSender(datagram);
      if (forPlayer) forward.next(forPlayer);
    });
    context.consume(inputs.feedback, ({ to, packets }) =>
      receiver.sendFeedback(receiver.peers.atRtp(to), packets),
    );
    context.consume(inputs.player, (datagram) => receiver.fromPlayer(datagram));
    context.streams(() => receiver.statuses());
    context.state(() => ({ peers: receiver.peers.size }));
    context.onDrain(() => receiver.leave());
    return { out, media, forward };
  },
});
