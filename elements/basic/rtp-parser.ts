import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { datagram, rtp } from '../../src/media/formats.js';
import { codecs, payloadTypeKey } from '../../src/media/options.js';
import type { Datagram, RtpPacket } from '../../src/media/packets.js';
import { defaultSessionName, RtpSession } from '../../src/media/streams/rtp-session.js';
import { clockRatesOf } from '../../src/media/streams/session-facts.js';
import { isRtcp } from '../../src/wire/demux.js';

const ticksPerSecond = z.int().min(1).max(100_000_000);

export const rtpParser = defineElement({
  name: 'rtp-parser',
  description: 'Reads datagrams as RTP, sorts them into streams, and tells RTCP apart',
  inputs: { in: datagram },
  outputs: {
    out: rtp,
    rtcp: { format: datagram, optional: true, description: 'The RTCP among the datagrams, not yet parsed' },
  },
  options: z.object({
    direction: z
      .enum(['send', 'receive', 'observe'])
      .default('receive')
      .describe(
        'What makes a stream: its SSRC (send), its peer and SSRC (receive), or its 5-tuple and SSRC (observe)',
      ),
    session: z
      .string()
      .min(1)
      .optional()
      .describe("The start of each stream's id. Unless given, the id of this element's bin, or its own"),
    clockRate: z
      .union([ticksPerSecond, z.record(payloadTypeKey(), ticksPerSecond)], {
        error: 'expected a rate such as 90000, or rates by payload type such as {"96": 90000, "111": 48000}',
      })
      .optional()
      .describe('Ticks a second, as one number or by payload type. Unless given or static, it is inferred'),
    codecs: codecs()
      .optional()
      .describe(
        'The video codec, such as h264, or codecs by payload type, such as {"96": "H264/90000;packetization-mode=1"}',
      ),
    extensions: z
      .record(z.string(), z.int().min(1).max(255))
      .optional()
      .describe('The id of each RTP header extension, by its URI'),
    rendition: z
      .int()
      .min(0)
      .optional()
      .describe(
        'Which version of a picture these streams are: 0 is the best, and each further one is smaller',
      ),
    section: z
      .object({ index: z.int().min(0), count: z.int().min(1) })
      .optional()
      .describe("Which media section of their source's SDP these streams are, from 0, and of how many"),
    mux: z
      .boolean()
      .default(true)
      .describe('RTCP may come among the datagrams. If false, all are RTP, also of payload types 64 to 95'),
    strict: z
      .boolean()
      .default(false)
      .describe('Drops a packet whose padding count cannot be right (RFC 3550 appendix A.1)'),
    listed: z
      .boolean()
      .default(true)
      .describe('Its streams show in tables and events. Set it to false where a later parser shows them'),
    maxStreams: z
      .int()
      .min(1)
      .max(1_000_000)
      .default(20_000)
      .describe('Past this, a new stream takes the place of one that never got going, or is refused'),
  }),
  events: {
    'stream.started': 'The first packet of a stream came: `stream`, `ssrc`, `peer`. At most 100 a minute',
    'stream.ended':
      'An announced stream ended: `stream`, `ssrc`, `packets`, `reason` (`idle` or `displaced`)',
  },
  takesBatches: true,
  run(inputs, options, context) {
    const session = new RtpSession(
      {
        direction: options.direction,
        session: options.session ?? defaultSessionName(context),
        listed: options.listed,
        maxStreams: options.maxStreams,
        strict: options.strict,
        clockRate: clockRatesOf(options),
      },
      context,
      options,
    );
    const out = new Subject<RtpPacket>();
    const rtcp = new Subject<Datagram>();

    function passRtcp(item: Datagram): void {
      if (!context.isLinked('rtcp')) context.drop('rtcp-unlinked');
      else if (session.isFromRival(item)) context.drop('ssrc-collision');
      else rtcp.next(item);
    }

    context.consume(inputs.in, (item) => {
      if (options.mux && isRtcp(item.data)) return passRtcp(item);
      const packet = session.read(item);
      if (packet) out.next(packet);
    });
    if (options.listed) context.streams(() => session.statuses());
    context.state(() => ({ streams: session.table.size }));
    return { out, rtcp };
  },
});
