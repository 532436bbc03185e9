import { Subject } from 'rxjs';
import { defineElement } from '../../src/core/element.js';
import { makeDescription } from '../../src/features/describe/pipeline/description.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket } from '../../src/media/packets.js';
import { PerStream } from '../../src/media/per-stream.js';
import type { RtpStream } from '../../src/media/stream.js';

/** Soon at first, in case one is lost, and then for a far end that starts later. */
const FIRST_GAP_MS = 125;
const MAX_GAP_MS = 1000;
/** Until one arrives, a far end takes audio for the first section. Repair cannot make up for that. */
const FIRST_COPIES = 3;

interface Schedule {
  toldMs: number;
  gapMs: number;
}

export const streamDescriber = defineElement({
  name: 'stream-describer',
  description: 'Tells a far end what codec each stream has, before its first packet and then once a second',
  inputs: {
    in: rtp,
    rtcp: {
      format: rtcp,
      optional: true,
      feedback: true,
      description: 'From the far end, to tell one that has just started at once',
    },
  },
  outputs: { out: rtp, messages: { format: rtcp, description: 'For `sender-reports.messages`' } },
  takesBatches: true,
  run(inputs, _options, context) {
    const out = new Subject<RtpPacket>();
    const messages = new Subject<RtcpDatagram>();
    const schedules = new PerStream<Schedule>(() => ({ toldMs: -Infinity, gapMs: FIRST_GAP_MS / 2 }));
    let farSsrc: number | undefined;

    function tellIfDue(stream: RtpStream, schedule: Schedule, timeMs: number): void {
      if (timeMs < schedule.toldMs + schedule.gapMs || !stream.codec) return;
      const copies = schedule.toldMs === -Infinity ? FIRST_COPIES : 1;
      schedule.toldMs = timeMs;
      schedule.gapMs = Math.min(2 * schedule.gapMs, MAX_GAP_MS);
      const description = makeDescription(stream);
      if (!description) {
        const message = `The codec of ${stream.id} has too many settings to tell in band. Give the far end the SDP file`;
        return context.warn('codec-too-long', message);
      }
      for (let copy = 0; copy < copies; copy++) messages.next(makeRtcp([description], context.clock.now()));
    }

    context.consume(inputs.in, (packet) => {
      tellIfDue(packet.stream, schedules.of(packet.stream), packet.timeMs);
      out.next(packet);
    });
    context.consume(inputs.rtcp, ({ packets: [first], timeMs }) => {
      if (!first || !('ssrc' in first) || first.ssrc === farSsrc) return;
      farSsrc = first.ssrc;
      // Now, and not with the next packet: what a pause has held back is about to leave.
      for (const [stream, schedule] of schedules) {
        schedule.gapMs = FIRST_GAP_MS / 2;
        tellIfDue(stream, schedule, timeMs);
      }
    });
    return { out, messages };
  },
});
