import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { duration } from '../../src/core/units.js';
import { EncoderRtcp } from '../../src/features/adapt/pipeline/encoder-rtcp.js';
import { frameCounts } from '../../src/features/adapt/pipeline/frame-counts.js';
import { Selector } from '../../src/features/adapt/pipeline/selector.js';
import { DEFAULT_LATENCY_MS, MAX_LATENCY_MS } from '../../src/features/repair/latency.js';
import { randomSsrc } from '../../src/features/reports/pipeline/common.js';
import { untilEmpty } from '../../src/media/alarm.js';
import {
  pathState,
  type ProbeRequest,
  probeRequest,
  rateTarget,
  repairState,
} from '../../src/media/control.js';
import { datagram, rtcp, rtp } from '../../src/media/formats.js';
import { isRtpPacket, makeRtcp, type RtcpDatagram, type RtpPacket } from '../../src/media/packets.js';

const aside = { optional: true, feedback: true } as const;

export const frameSelector = defineElement({
  name: 'frame-selector',
  description:
    'Fits H.264, H.265 and VP8 to a narrow path, by changing between renditions and by leaving out frames',
  inputs: {
    in: rtp,
    encoder: { format: rtcp, optional: true, description: "The encoders' RTCP" },
    path: { format: pathState, ...aside, description: 'From `path-monitor`' },
    repair: {
      format: repairState,
      ...aside,
      description: 'What repair takes of the path, and the agreed latency',
    },
    ceiling: {
      format: rateTarget,
      ...aside,
      description: 'No rendition above it is chosen. It thins nothing',
    },
    target: {
      format: rateTarget,
      ...aside,
      description: 'An encoder that proves to follow it is left alone',
    },
    sent: {
      format: datagram,
      ...aside,
      description: 'Packets as they left, so that video makes way for repair',
    },
    feedback: { format: rtcp, ...aside, description: 'RTCP from the far end, for its count of frames' },
    requests: { format: rtcp, ...aside, description: 'PLI, FIR and NACK, from `sender-reports.upstream`' },
  },
  outputs: {
    out: rtp,
    rtcp: {
      format: rtcp,
      follows: 'encoder',
      optional: true,
      description: "The encoders' RTCP, as it holds for what is sent",
    },
    upstream: {
      format: rtcp,
      follows: 'requests',
      optional: true,
      description: 'Requests for the encoder that is being sent',
    },
    messages: {
      format: rtcp,
      optional: true,
      description: 'Counts of frames, for `sender-reports.messages`',
    },
    probe: {
      format: probeRequest,
      optional: true,
      description: 'Asks for ballast, to find room for a better rendition',
    },
  },
  options: z.object({
    latency: duration({ min: '1ms', max: `${MAX_LATENCY_MS / 1000}s` })
      .prefault(`${DEFAULT_LATENCY_MS}ms`)
      .describe('How long a frame may wait for a narrow path, unless `repair` tells another'),
  }),
  events: {
    'thinning.started': {
      level: 'warning',
      description: 'Frames of `stream` are being left out to fit the path',
    },
    'thinning.ended': '`stream` is sent whole again',
    'rendition.changed': '`stream` now carries `rendition`. The `reason` is `narrow`, `room` or `silent`',
  },
  takesBatches: true,
  run(inputs, options, context) {
    const { clock } = context;
    const out = new Subject<RtpPacket>();
    const reports = new Subject<RtcpDatagram>();
    const upstream = new Subject<RtcpDatagram>();
    const probe = new Subject<ProbeRequest>();
    const messages = new Subject<RtcpDatagram>();
    const ssrc = randomSsrc(context.random);
    const selector = new Selector(context, options.latency, {
      media: (packet) => out.next(packet),
      keyframeRequest: (source) => upstream.next(encoders.keyframeRequest(source, ssrc, clock.now())),
      probe: (bitsPerSecond) => probe.next({ bitsPerSecond }),
      counts: (ssrc, counts) => messages.next(makeRtcp([frameCounts.make({ ssrc, ...counts })], clock.now())),
    });
    const encoders: EncoderRtcp = new EncoderRtcp(selector, (item) => reports.next(item));
    const queued = (field: 'queuedPackets' | 'queuedBytes'): number =>
      selector.pictures.reduce((total, { thinner }) => total + thinner[field], 0);

    context.consume(inputs.in, (packet) => {
      selector.push(packet);
      encoders.catchUp();
    });
    context.consume(inputs.encoder, (item) => encoders.fromEncoder(item));
    context.consume(inputs.path, (path) => selector.setPath(path));
    context.consume(inputs.repair, (state) => selector.budget.setRepair(state));
    context.consume(inputs.ceiling, (target) => selector.switcher.setCeiling(target));
    context.consume(inputs.target, (target) => selector.setTarget(target));
    context.consume(inputs.sent, (item) => {
      if (isRtpPacket(item)) selector.onSent(item);
    });
    context.consume(inputs.requests, (item) => {
      const request = encoders.toEncoder(item);
      if (request) upstream.next(request);
    });
    context.consume(inputs.feedback, ({ packets }) => {
      for (const packet of packets) {
        const told = frameCounts.read(packet);
        const picture = told && selector.pictureOf(told.ssrc);
        if (!picture) continue;
        const { framesDelivered, framesRepaired, framesLost } = told;
        picture.viewed = { framesDelivered, framesRepaired, framesLost };
      }
    });
    context.streams(() => selector.statuses());
    context.metric({ name: 'queue_bytes', description: 'What waits to be sent' }, () =>
      queued('queuedBytes'),
    );
    context.onDrain(() => {
      selector.flush();
      const giveUp = (left: number): void => context.drop('stopped', left);
      return untilEmpty(clock, selector.budget.latencyMs, () => queued('queuedPackets'), giveUp);
    });
    return { out, rtcp: reports, upstream, messages, probe };
  },
});
