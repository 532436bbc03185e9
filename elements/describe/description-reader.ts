import { Subject } from 'rxjs';
import { defineElement } from '../../src/core/element.js';
import { type Description, readDescription } from '../../src/features/describe/pipeline/description.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import type { RtpPacket } from '../../src/media/packets.js';
import { PerStream } from '../../src/media/per-stream.js';
import type { RtpStream } from '../../src/media/stream.js';
import { RecentMap } from '../../src/media/streams/recent-map.js';
import { describeStream } from '../../src/media/streams/standalone-stream.js';
import { formatCodec } from '../../src/wire/codec.js';

/** At least this many descriptions may wait for their stream's first packet. */
const MAX_WAITING = 256;

function apply(stream: RtpStream, { codec, section }: Description): void {
  const known = stream.codec;
  // An SDP file at this end says more than a bare `?codec=` at the other.
  const isNews =
    known?.name !== codec.name ||
    (Object.keys(codec.parameters).length > 0 && formatCodec(known) !== formatCodec(codec));
  // `send` puts all sections on one port, where this end's SDP file may have just one of them.
  const ours = known?.name === codec.name || section.count === 1 ? stream.section : undefined;
  describeStream(stream, { section: ours ?? section, ...(isNews && { codec }) });
}

export const descriptionReader = defineElement({
  name: 'description-reader',
  description: "Gives each stream the codec that its sender's `stream-describer` names",
  inputs: { in: rtp, rtcp: { format: rtcp, description: 'RTCP from the senders' } },
  outputs: { out: rtp },
  takesBatches: true,
  run(inputs, _options, context) {
    const out = new Subject<RtpPacket>();
    const waiting = new RecentMap<string, Description>(MAX_WAITING);
    const streams = new PerStream((stream) => {
      const key = `${stream.source?.host} ${stream.ssrc}`;
      const description = waiting.get(key);
      if (description) apply(stream, description);
      return stream;
    });

    context.consume(inputs.in, (packet) => {
      streams.of(packet.stream);
      out.next(packet);
    });
    context.consume(inputs.rtcp, ({ packets, from }) => {
      for (const description of packets.flatMap((packet) => readDescription(packet) ?? [])) {
        const stream = streams.sentBy(from, description.ssrc);
        if (stream) apply(stream, description);
        // Kept even so: a sender that has restarted comes from another port, as another stream.
        waiting.set(`${from?.host} ${description.ssrc}`, description);
      }
    });
    return { out };
  },
});
