import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { size as byteSize } from '../../src/core/units.js';
import { CachedGroup, cachedGroups } from '../../src/features/adapt/pipeline/keyframe-cache.js';
import { videoCodecOf } from '../../src/features/codecs/codec.js';
import { rtp } from '../../src/media/formats.js';
import type { RtpPacket } from '../../src/media/packets.js';
import { PerStream } from '../../src/media/per-stream.js';
import type { Codec } from '../../src/wire/codec.js';

export const keyframeCache = defineElement({
  name: 'keyframe-cache',
  description:
    'Keeps video from its last keyframe on, so that a `frame-selector` downstream can start a far end at once',
  inputs: { in: rtp },
  outputs: { out: rtp },
  options: z.object({
    size: byteSize().prefault('8MB').describe('The most that it keeps of all streams together'),
  }),
  takesBatches: true,
  run(inputs, { size }, context) {
    const out = new Subject<RtpPacket>();
    const allowance = { bytes: size };
    const groups = cachedGroups(context);
    const streams = new PerStream<{ codec?: Codec; group?: CachedGroup }>(
      () => ({}),
      ({ group }) => group?.clear(),
    );

    context.consume(inputs.in, (packet) => {
      const { stream, numbering } = packet;
      const state = streams.of(stream);
      if (state.codec !== stream.codec && !stream.ended) {
        const codec = videoCodecOf(stream.codec?.name, stream.codec?.parameters);
        state.group?.clear();
        state.codec = stream.codec;
        state.group = codec && new CachedGroup(stream, codec, allowance);
        if (state.group) groups.set(stream, state.group);
      }
      if (numbering?.kind === 'restarted') state.group?.clear();
      if (numbering?.kind !== 'late' && numbering?.kind !== 'resent')
        state.group?.framer.push(packet, packet.timeMs);
      out.next(packet);
    });
    context.metric({ name: 'cached_bytes', description: 'What is kept' }, () => size - allowance.bytes);
    context.onClose(() => {
      for (const { group } of streams.values()) group?.clear();
    });
    return { out };
  },
});
