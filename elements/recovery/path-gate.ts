import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { Pause } from '../../src/features/recovery/pipeline/pause.js';
import { Standby } from '../../src/features/recovery/pipeline/standby.js';
import { untilEmpty } from '../../src/media/alarm.js';
import { feedbackReport, type PathState, pathState, repairState } from '../../src/media/control.js';
import { datagram, rtcp, rtp } from '../../src/media/formats.js';
import { isRtpPacket, type RtcpDatagram, type RtpPacket } from '../../src/media/packets.js';

const MAX_DRAIN_MS = 3000;

export const pathGate = defineElement({
  name: 'path-gate',
  description:
    'Pauses the media to a far end that stops answering, probes the path, and goes on when it is back',
  inputs: {
    in: rtp,
    sent: { format: datagram, feedback: true, description: 'Packets as they left' },
    rtcp: { format: rtcp, feedback: true, description: 'From the far end' },
    reports: {
      format: feedbackReport,
      optional: true,
      feedback: true,
      description: 'From a feedback reader',
    },
    repair: {
      format: repairState,
      optional: true,
      feedback: true,
      description: 'Its latency is how long packets are kept',
    },
    path: {
      format: pathState,
      optional: true,
      feedback: true,
      description: 'From `path-monitor`. Video that cannot be thinned is paused while it overfills the path',
    },
  },
  outputs: {
    out: rtp,
    state: { format: pathState, optional: true, description: '`dead` as a pause begins, `open` as it ends' },
    requests: { format: rtcp, optional: true, description: 'A PLI for each video stream, after a pause' },
    messages: { format: rtcp, optional: true, description: 'Tells the far end of a pause' },
  },
  options: z.object({
    breaker: z
      .enum(['cease', 'reduce', 'observe', 'off'])
      .default('cease')
      .describe("The breakers' response. With observe or off, no pause begins"),
  }),
  changeable: ['breaker'],
  events: {
    'path.paused': {
      level: 'warning',
      description: 'The far end has stopped answering or the path is overfilled, so the media is paused',
    },
    'path.resumed': 'The media goes on after `pausedMs`',
  },
  takesBatches: true,
  run(inputs, options, context) {
    const out = new Subject<RtpPacket>();
    const state = new Subject<PathState>();
    const requests = new Subject<RtcpDatagram>();
    const messages = new Subject<RtcpDatagram>();
    const request = (item: RtcpDatagram): void => requests.next(item);
    const message = (item: RtcpDatagram): void => messages.next(item);
    const media = (packet: RtpPacket): void => out.next(packet);
    const pause = new Pause(context, { media, request, message }, (item) => state.next(item));
    const standby = new Standby(context, { media: (packet) => pause.push(packet), request, message });
    const gates = [standby.gate, pause.gate];
    const isPaused = (): boolean => gates.some(({ probes }) => probes !== undefined);
    const heldPackets = (): number => standby.gate.size + pause.gate.size;
    const mayPause = (): boolean => options.breaker === 'cease' || options.breaker === 'reduce';

    context.consume(inputs.in, (packet) => (standby.isHolding ? standby.push(packet) : pause.push(packet)));
    context.consume(inputs.sent, (item) => {
      if (mayPause() && isRtpPacket(item)) pause.sent(item);
    });
    context.consume(inputs.rtcp, (item) => pause.readRtcp(item));
    context.consume(inputs.reports, (report) => {
      pause.readFeedback(report);
      standby.readFeedback(report, mayPause());
    });
    context.consume(inputs.repair, ({ latencyMs }) => {
      for (const gate of gates) gate.latencyMs = latencyMs;
    });
    context.consume(inputs.path, (path) => {
      pause.isLimited = path.limitBitsPerSecond !== undefined;
      standby.setPath(path);
    });
    context.streams(() => [...standby.statuses(), ...pause.statuses()]);
    context.state(() => ({ paused: isPaused(), heldPackets: heldPackets() }));
    const giveUp = (left: number): void => context.drop('stopped', left);
    context.onDrain(() => untilEmpty(context.clock, isPaused() ? 0 : MAX_DRAIN_MS, heldPackets, giveUp));
    return { out, state, requests, messages };
  },
});
