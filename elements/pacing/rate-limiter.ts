import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { bitrate, duration } from '../../src/core/units.js';
import type { Lane } from '../../src/features/pacing/lane.js';
import { Pacer, type PacerDrop } from '../../src/features/pacing/pacer.js';
import { LaneTable, NO_SSRC } from '../../src/features/pacing/pipeline/lane-table.js';
import { Alarm, untilEmpty } from '../../src/media/alarm.js';
import { type PacerBacklog, pacerBacklog, rateTarget } from '../../src/media/control.js';
import { datagram } from '../../src/media/formats.js';
import { type Datagram, isRtpPacket, sizeOf } from '../../src/media/packets.js';
import { priorities } from '../../src/media/priorities.js';
import { isRtcp } from '../../src/wire/demux.js';
import { parseRtp } from '../../src/wire/rtp.js';

/** Sources are asked to pause and to go on at these shares of the longest wait. */
const PAUSE_AT = 0.5;
const RESUME_AT = 0.25;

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
    const { clock } = context;
    const out = new Subject<Datagram>();
    const backlog = new Subject<PacerBacklog>();
    const tellsBacklog = context.isLinked('backlog');
    const pacer = new Pacer<Datagram>({
      burstMs: options.burst,
      maxDelayMs: options.maxDelay,
      send: (packet) => out.next(packet),
      drop,
    });
    const lanes = new LaneTable(pacer, options.priorities);
    const alarm = new Alarm(clock, () => release(clock.now()));
    /** The lane whose backlog made the sources pause. */
    let fullLane: Lane<Datagram> | undefined;

    function drop(reason: PacerDrop): void {
      context.drop(reason);
      context.warn('over-rate', 'More comes in than the rate limit lets out, so frames are being dropped');
    }

    function release(nowMs: number): void {
      alarm.set(pacer.release(nowMs));
      if (fullLane === undefined || pacer.backlogMs(fullLane) > RESUME_AT * options.maxDelay) return;
      fullLane = undefined;
      context.backpressure(false);
    }

    function pace(packet: Datagram): void {
      const nowMs = clock.now();
      const bytes = sizeOf(packet);
      const parsed = isRtpPacket(packet) ? packet : undefined;
      const header = parsed ?? parseRtp(packet.data, bytes);
      const lane = lanes.laneOf(parsed?.stream, header?.ssrc ?? NO_SSRC, bytes, nowMs);
      if (tellsBacklog && parsed && lane.beginsFrame(parsed.timestamp))
        backlog.next({ stream: parsed.stream, delayMs: pacer.backlogMs(lane) });
      // NaN equals nothing, so what is not RTP is a frame by itself.
      pacer.push(lane, packet, bytes, header?.timestamp ?? NaN, nowMs);
      if (pacer.backlogMs(lane) > PAUSE_AT * options.maxDelay) {
        fullLane = lane;
        context.backpressure(true);
      }
      release(nowMs);
    }

    function applyRate(): void {
      pacer.setRate(options.rate === 'none' ? Infinity : options.rate, clock.now());
      release(clock.now());
    }

    applyRate();
    context.onChange(applyRate);
    context.consume(inputs.in, (packet) => {
      const isUnlimited = options.rate === 'none' && !lanes.hasTargets && pacer.queuedPackets === 0;
      if (isUnlimited || isRtcp(packet.data)) out.next(packet);
      else pace(packet);
    });
    context.consume(inputs.target, (target) => lanes.setTarget(target, clock.now()));
    context.onDrain(() =>
      untilEmpty(
        clock,
        2 * options.maxDelay,
        () => pacer.queuedPackets,
        (left) => context.drop('stopped', left),
      ),
    );
    context.state(() => ({
      bitsPerSecond: pacer.bitsPerSecond < Infinity ? Math.round(pacer.bitsPerSecond) : undefined,
      queuedPackets: pacer.queuedPackets,
    }));
    context.metric({ name: 'queue_bytes', description: 'What waits to be sent' }, () => pacer.queuedBytes);
    return { out, backlog };
  },
});
