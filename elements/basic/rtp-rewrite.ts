import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { Renumbering } from '../../src/features/rewrite/renumbering.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import { payloadType, payloadTypeKey, ssrc } from '../../src/media/options.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket } from '../../src/media/packets.js';
import { PerStream } from '../../src/media/per-stream.js';
import { rewriteRtp } from '../../src/media/rewrite.js';
import { rewriteReports } from '../../src/media/source-rtcp.js';
import type { RtpStream } from '../../src/media/stream.js';
import { makeStream, type OwnedStream } from '../../src/media/streams/standalone-stream.js';

export const rtpRewrite = defineElement({
  name: 'rtp-rewrite',
  description:
    'Changes the SSRC, payload type, sequence numbers or timestamps. Gaps and order stay as they were',
  inputs: {
    in: rtp,
    rtcp: { format: rtcp, optional: true, description: "The source's own RTCP" },
  },
  outputs: {
    out: rtp,
    rtcp: { format: rtcp, optional: true, description: 'Its SR, SDES and BYE, changed to match' },
  },
  options: z.object({
    ssrc: ssrc()
      .optional()
      .describe(
        'All packets get it. Streams that follow one another become one, whose numbers and time go on',
      ),
    payloadType: z
      .union([payloadType(), z.record(payloadTypeKey(), payloadType())], {
        error: 'expected a payload type from 0 to 127, or new ones by old, such as {"96": 100}',
      })
      .optional()
      .describe('One for all packets, or new ones by old, such as {"96": 100}'),
    sequence: z.int().min(0).max(0xffff).optional().describe("The first packet's sequence number"),
    timestamp: z.int().min(0).max(0xffff_ffff).optional().describe("The first packet's timestamp"),
  }),
  run(inputs, options, context) {
    const out = new Subject<RtpPacket>();
    const reports = new Subject<RtcpDatagram>();
    const joint = options.ssrc === undefined ? undefined : new Renumbering(options);
    let joined: OwnedStream | undefined;
    const numberings = new PerStream(
      () => joint ?? new Renumbering(options),
      (_, source) => joined?.origin === source && joined.end(),
    );

    /** The one stream that all packets belong to. It ends with the source that it last carried. */
    function join(source: RtpStream, ssrc: number): RtpStream {
      if (!joined || joined.ended) joined = makeStream({ ssrc, path: source.path, source: source.source });
      joined.origin = source;
      return joined;
    }

    context.consume(inputs.in, (packet) => {
      const numbers = numberings.of(packet.stream).next(packet, packet.stream.clockRate, context.clock.now());
      const types = options.payloadType;
      const payloadType = typeof types === 'object' ? types[packet.payloadType] : types;
      const stream = options.ssrc === undefined ? undefined : join(packet.stream, options.ssrc);
      out.next(rewriteRtp(packet, { ...numbers, payloadType, stream }));
    });
    context.consume(inputs.rtcp, ({ packets, from, to, timeMs }) => {
      const changed = rewriteReports(packets, (ssrc) => numberings.sentBy(from, ssrc)?.mappingOf(ssrc));
      if (changed.length > 0) reports.next(makeRtcp(changed, timeMs, to, from));
      else context.drop('not-selected');
    });
    return { out, rtcp: reports };
  },
});
