import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { bitrate, duration } from '../../src/core/units.js';
import { Limiter } from '../../src/features/pacing/pipeline/limiter.js';
import { untilEmpty } from '../../src/media/alarm.js';
import { type PacerBacklog, pacerBacklog, rateTarget } from '../../src/media/control.js';
import { datagram } from '../../src/media/formats.js';
import type { Datagram } from '../../src/media/packets.js';
import { priorities } from '../../src/media/priorities.js';
import { isRtcp } from '../../src/wire/demux.js';

const QUEUE_BYTES = { name: 'queue_bytes', description: 'What waits to be sent' };

const rate = z.union([z.enum(['auto', 'none']), bitrate({ min: '1kbit/s' })], {
  error: 'expected "auto", "none", or a bitrate of at least 1kbit/s such as 2Mbit/s',
});

export const rateLimiter = defineElement({
  name: 'rate-limiter',
  description: 'Paces packets at a rate, audio first. It drops whole frames that would wait too long',
  inputs: {
    in: datagram,
    target: { format: rateTarget, optional: true, feedback: true, description: 'Limits for single streams' },
  },
  outputs: {
    out: { format: datagram, follows: 'in' },
    backlog: { format: pacerBacklog, optional: true, description: 'At each frame, for rate-controller' },
  },
  options: z.object({
    rate: rate
      .default('none')
      .describe('The limit for all streams together, in UDP payload. `auto` only spreads bursts'),
    burst: duration({ max: '10s' })
      .prefault('5ms')
      .describe('After a quiet spell, this much of the rate may leave at once'),
    maxDelay: duration({ min: '1ms', max: '10s' })
      .prefault('500ms')
      .describe('A frame that has not begun to leave by then is dropped. One that has gets as long again'),
    priorities: priorities()
      .prefault({})
      .describe('By SSRC, such as {"0x1234": 3}. The highest goes first. Otherwise audio has 2, and video 1'),
  }),
  changeable: ['rate'],
  takesBatches: true,

  run(inputs, options, context) {
    const out = new Subject<Datagram>();
    const backlog = new Subject<PacerBacklog>();
    const tellsBacklog = context.isLinked('backlog');
    /** Made once there is a limit, which most far ends never get. */
    let limiter: Limiter | undefined;

    function limited(): Limiter {
      return (limiter ??= new Limiter(context, {
        burstMs: options.burst,
        maxDelayMs: options.maxDelay,
        priorities: options.priorities,
        send: (packet) => out.next(packet),
        tellBacklog: tellsBacklog ? (item) => backlog.next(item) : undefined,
      }));
    }

    function applyRate(): void {
      if (options.rate === 'none') limiter?.setRate(Infinity);
      else limited().setRate(options.rate);
    }

    applyRate();
    context.onChange(applyRate);
    context.consume(inputs.in, (packet) => {
      if (!limiter || (options.rate === 'none' && limiter.isIdle) || isRtcp(packet.data)) out.next(packet);
      else limiter.push(packet);
    });
    context.consume(inputs.target, (target) => limited().setTarget(target));
    context.onDrain(() =>
      untilEmpty(
        context.clock,
        2 * options.maxDelay,
        () => limiter?.pacer.queuedPackets ?? 0,
        (left) => context.drop('stopped', left),
      ),
    );
    context.state(() => {
      const { bitsPerSecond = Infinity, queuedPackets = 0 } = limiter?.pacer ?? {};
      return {
        bitsPerSecond: bitsPerSecond < Infinity ? Math.round(bitsPerSecond) : undefined,
        queuedPackets,
      };
    });
    context.metric(QUEUE_BYTES, () => limiter?.pacer.queuedBytes ?? 0);
    return { out, backlog };
  },
});
