import { Subject } from 'rxjs';
import { defineElement } from '../../src/core/element.js';
import { type FrameCounts, frameCounts } from '../../src/features/adapt/pipeline/frame-counts.js';
import { type VideoCodec, videoCodecOf } from '../../src/features/codecs/codec.js';
import { FrameReader } from '../../src/features/codecs/frame-reader.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket } from '../../src/media/packets.js';
import { PerStream } from '../../src/media/per-stream.js';
import { recoveredData } from '../../src/media/recovered.js';
import type { RtpStream } from '../../src/media/stream.js';
import type { Codec } from '../../src/wire/codec.js';

interface Count {
  readonly stream: RtpStream;
  codec?: Codec;
  reader?: FrameReader;
  repaired: number;
  /** Of the latest packet that repair brought back. */
  repairedTimestamp?: number;
  /** As the sender last told them. */
  sent?: FrameCounts;
  answerAtMs?: number;
}

/** So that a flood of messages gets no flood of answers. */
const ANSWER_GAP_MS = 1000;

function viewed({ reader, repaired }: Count): FrameCounts {
  return reader
    ? { framesDelivered: reader.decodable, framesRepaired: repaired, framesLost: reader.lost }
    : {};
}

function readerFor(count: Count, codec: VideoCodec): FrameReader {
  count.repaired = 0;
  return new FrameReader({
    codec,
    onFrame({ decodable, timestamp }) {
      if (decodable && timestamp === count.repairedTimestamp) count.repaired++;
    },
  });
}

export const frameCounter = defineElement({
  name: 'frame-counter',
  description: 'Counts the frames of H.264, H.265 and VP8 that a viewer can decode, and those that it cannot',
  inputs: {
    in: rtp,
    rtcp: {
      format: rtcp,
      optional: true,
      description: 'From senders, which tell the rendition and what they left out',
    },
  },
  outputs: {
    out: { format: rtp, optional: true },
    messages: {
      format: rtcp,
      optional: true,
      description: 'The counts in answer, for `receiver-reports.feedback`',
    },
  },
  takesBatches: true,
  run(inputs, _options, context) {
    const out = new Subject<RtpPacket>();
    const messages = new Subject<RtcpDatagram>();
    const streams = new PerStream<Count>((stream) => ({ stream, repaired: 0 }));

    context.consume(inputs.in, (packet) => {
      out.next(packet);
      const { codec, role = 'media' } = packet.stream;
      const count = streams.of(packet.stream);
      if (count.codec !== codec && role === 'media') {
        const name = videoCodecOf(codec?.name, codec?.parameters);
        if (codec?.name !== count.codec?.name) count.reader = name && readerFor(count, name);
        count.codec = codec;
      }
      if (recoveredData.has(packet.data)) count.repairedTimestamp = packet.timestamp;
      count.reader?.push(packet);
    });
    context.consume(inputs.rtcp, ({ packets, from, timeMs }) => {
      for (const packet of packets) {
        const told = frameCounts.read(packet);
        const count = told && streams.sentBy(from, told.ssrc);
        if (!count) continue;
        count.sent = { framesThinned: told.framesThinned, rendition: told.rendition };
        if (!count.reader || timeMs < (count.answerAtMs ?? 0)) continue;
        count.answerAtMs = timeMs + ANSWER_GAP_MS;
        messages.next(
          makeRtcp([frameCounts.make({ ssrc: told.ssrc, ...viewed(count) })], timeMs, count.stream.source),
        );
      }
    });
    context.streams(function* () {
      for (const [{ id }, count] of streams)
        if (count.reader) yield { stream: id, ...count.sent, ...viewed(count) };
    });
    return { out, messages };
  },
});
