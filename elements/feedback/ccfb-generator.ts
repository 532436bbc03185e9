import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { duration, fraction } from '../../src/core/units.js';
import { ArrivalLog } from '../../src/features/feedback/arrival-log.js';
import { CcfbBuilder } from '../../src/features/feedback/ccfb-builder.js';
import { FeedbackPace } from '../../src/features/feedback/feedback-pace.js';
import { FeedbackPeer } from '../../src/features/feedback/pipeline/feedback-peer.js';
import { mtuOption, randomSsrc } from '../../src/features/reports/pipeline/common.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import type { RtcpDatagram } from '../../src/media/packets.js';
import { PerStream } from '../../src/media/per-stream.js';
import type { RtpStream } from '../../src/media/stream.js';

export const ccfbGenerator = defineElement({
  name: 'ccfb-generator',
  description: "Reports each packet's arrival time and ECN mark to its sender (RFC 8888)",
  inputs: { in: rtp },
  outputs: { out: { format: rtcp, description: "Reduced-size CCFB, addressed to each stream's source" } },
  options: z.object({
    interval: duration({ min: '1ms', max: '5s' })
      .prefault('50ms')
      .describe('The time between reports to a peer'),
    followFrames: z
      .boolean()
      .default(false)
      .describe('Reports as a video frame ends where it can, which is sooner. The interval is then a mean'),
    share: fraction({ min: '0.1%' })
      .optional()
      .describe(
        'Skips reports as needed to keep feedback within this share of the media rate, with IP headers',
      ),
    dialect: z
      .enum(['count', 'count-minus-one'])
      .default('count')
      .describe('What `num_reports` holds: the count (erratum 8166, Chromium), or one less (SCReAM)'),
    // It leaves room for the RR and CNAME of a 1200-byte compound.
    mtu: mtuOption(1120),
  }),
  takesBatches: true,
  run(inputs, { interval, followFrames, share, dialect, mtu }, context) {
    const { clock } = context;
    const out = new Subject<RtcpDatagram>();
    const format = {
      ssrc: randomSsrc(context.random),
      dialect,
      mtuBytes: mtu,
      wallOriginMs: clock.wallOriginMs,
    };
    const peers = new Map<string, FeedbackPeer>();

    function join(stream: RtpStream): { log: ArrivalLog; peer: FeedbackPeer } {
      const peer =
        peers.get(stream.path) ??
        new FeedbackPeer(
          stream,
          new CcfbBuilder(format),
          new FeedbackPace(interval, share, followFrames),
          clock,
          (report) => out.next(report),
        );
      peers.set(stream.path, peer);
      peer.streamCount++;
      return { log: new ArrivalLog(stream.ssrc), peer };
    }

    const streams = new PerStream(join, ({ log, peer }, { path }) => {
      peer.builder.remove(log);
      if (--peer.streamCount === 0) peers.delete(path);
    });
    context.consume(inputs.in, (packet) => {
      if (packet.stream.ended) return;
      const { log, peer } = streams.of(packet.stream);
      peer.add(log, packet);
    });
    context.state(() => ({ peers: peers.size }));
    context.onDrain(() => peers.forEach((peer) => peer.finish()));
    return { out };
  },
});
