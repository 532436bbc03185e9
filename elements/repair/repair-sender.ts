import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { fraction } from '../../src/core/units.js';
import { FarEnd } from '../../src/features/repair/pipeline/far-end.js';
import {
  givenLatencyMs,
  latencyEvents,
  latencyOption,
  rtxOption,
} from '../../src/features/repair/pipeline/options.js';
import { RepairSender } from '../../src/features/repair/pipeline/repair-sender.js';
import { untilEmpty } from '../../src/media/alarm.js';
import {
  pathState,
  probeRequest,
  rateTarget,
  type RepairState,
  repairState,
} from '../../src/media/control.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import { ssrc } from '../../src/media/options.js';
import type { RtcpDatagram, RtpPacket } from '../../src/media/packets.js';
import { SmallMap } from '../../src/media/small-map.js';

export const repairSender = defineElement({
  name: 'repair-sender',
  description: "Resends lost packets on the encoder's behalf, and adds FEC where there is no time for that",
  inputs: {
    in: rtp,
    rtcp: { format: rtcp, feedback: true, description: 'RTCP from the far end' },
    path: {
      format: pathState,
      optional: true,
      feedback: true,
      description: 'Repair is sent only while the path is open. A dead one gets empty packets as probes',
    },
    ceiling: {
      format: rateTarget,
      optional: true,
      feedback: true,
      description: "The congestion breaker's ceiling, which repair does not push a stream past",
    },
    probe: { format: probeRequest, optional: true, description: 'Fills the path with spare RTX packets' },
  },
  outputs: {
    out: { format: rtp, description: 'The media, and the packets that repair it' },
    messages: { format: rtcp, optional: true, description: 'Greetings, for `sender-reports.messages`' },
    unanswered: {
      format: rtcp,
      follows: 'rtcp',
      optional: true,
      description: "The far end's RTCP, without the NACKs that were answered here",
    },
    state: { format: repairState, optional: true, description: 'What repair costs, and what it leaves' },
  },
  options: z.object({
    latency: latencyOption,
    budget: fraction().prefault('50%').describe("The most that repair may add to the media's bytes"),
    rtx: rtxOption,
    rtxSsrcs: z
      .record(z.string().regex(/^\d+$/), ssrc())
      .default({})
      .describe('The RTX SSRC for each SSRC, where signalling has named them. Otherwise they are random'),
  }),
  events: latencyEvents,
  takesBatches: true,
  run(inputs, options, context) {
    const out = new Subject<RtpPacket>();
    const messages = new Subject<RtcpDatagram>();
    const unanswered = new Subject<RtcpDatagram>();
    const state = new Subject<RepairState>();
    const farEnd = new FarEnd(givenLatencyMs(options.latency), options.budget);
    const types = new SmallMap<number, number>();
    for (const [rtx, media] of Object.entries(options.rtx)) types.set(media, Number(rtx));
    const sender = new RepairSender(
      context,
      farEnd,
      { types, ssrcs: options.rtxSsrcs },
      {
        media: (packet) => out.next(packet),
        message: (datagram) => messages.next(datagram),
        state: (update) => state.next(update),
      },
    );

    context.consume(inputs.in, (packet) => sender.add(packet));
    context.consume(inputs.rtcp, (datagram) => {
      const rest = sender.read(datagram);
      if (rest) unanswered.next(rest);
    });
    context.consume(inputs.path, (path) => sender.setPath(path));
    context.consume(inputs.probe, ({ bitsPerSecond }) => sender.ballast.request(bitsPerSecond));
    context.consume(inputs.ceiling, (ceiling) => sender.setCeiling(ceiling));
    context.streams(() => sender.statuses());
    context.state(() => ({
      farEndTakesRepair: farEnd.takesRepair,
      latencyMs: farEnd.latencyMs,
      fec: farEnd.needsFec(context.clock.now()),
    }));
    context.metric(
      { name: 'history_bytes', description: 'What is kept to be resent' },
      () => sender.holdings.bytes,
    );
    context.onDrain(() =>
      untilEmpty(
        context.clock,
        farEnd.latencyMs,
        () => sender.unsettledStreams,
        () => undefined,
      ),
    );
    return { out, messages, unanswered, state };
  },
});
