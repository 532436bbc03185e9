import { map, Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { duration } from '../../src/core/units.js';
import { GapAudit } from '../../src/features/feedback/gap-audit.js';
import { rtcp, rtp } from '../../src/media/formats.js';
import { makeRtcp, type RtcpDatagram } from '../../src/media/packets.js';
import { PerStream } from '../../src/media/per-stream.js';
import { rewriteRtp } from '../../src/media/rewrite.js';
import type { CcfbBlock, RtcpPacket } from '../../src/wire/rtcp/types.js';

export const ccfbAuditor = defineElement({
  name: 'ccfb-auditor',
  description: 'Skips a sequence number now and then, and warns if the receiver claims to have had it',
  inputs: { in: rtp, rtcp: { format: rtcp, feedback: true, description: 'RTCP from the far end' } },
  outputs: {
    out: { format: rtp, description: 'Every packet, renumbered around the gaps' },
    feedback: {
      format: rtcp,
      follows: 'rtcp',
      optional: true,
      description: "The same RTCP, with NACKs in the encoder's numbers",
    },
  },
  options: z.object({
    interval: duration({ min: '5s' }).prefault('1min').describe('The mean time between gaps in each stream'),
  }),
  events: {
    'feedback.dishonest': {
      level: 'warning',
      description: 'The receiver reported `sequence` as received, and it was never sent',
    },
  },
  run(inputs, options, context) {
    const feedback = new Subject<RtcpDatagram>();
    const streams = new PerStream((stream) => ({
      stream,
      audit: new GapAudit(options.interval, context.random),
    }));
    const verdicts = { honest: 0, dishonest: 0 };

    function check(block: CcfbBlock): void {
      const state = streams.sentTo(undefined, block.ssrc);
      const verdict = state?.audit.check(block);
      if (!state || !verdict) return;
      verdicts[verdict]++;
      if (verdict === 'honest') return;
      const [{ id, ssrc }, sequence] = [state.stream, state.audit.gap];
      const message = `The receiver of stream ${id} claims packet ${sequence}, which was never sent`;
      context.emit('feedback.dishonest', { stream: id, ssrc, sequence, message });
    }

    function translate(packet: RtcpPacket): RtcpPacket[] {
      const audit = packet.type === 'nack' && streams.sentTo(undefined, packet.mediaSsrc)?.audit;
      if (!audit) return [packet];
      const sequences = packet.sequences.flatMap((sequence) => audit.original(sequence) ?? []);
      return sequences.length > 0 ? [{ ...packet, sequences }] : [];
    }

    context.consume(inputs.rtcp, (item) => {
      for (const packet of item.packets) if (packet.type === 'ccfb') packet.blocks.forEach(check);
      if (!item.packets.some((packet) => packet.type === 'nack')) return feedback.next(item);
      const packets = item.packets.flatMap(translate);
      if (packets.length > 0) feedback.next(makeRtcp(packets, item.timeMs, item.to, item.from));
    });
    context.state(() => ({ ...verdicts }));
    const out = inputs.in.pipe(
      map((packet) => {
        const { audit } = streams.of(packet.stream);
        const sequence = audit.renumber(packet.sequence, packet.timestamp, packet.timeMs);
        return sequence === packet.sequence ? packet : rewriteRtp(packet, { sequence });
      }),
    );
    return { out, feedback };
  },
});
