import { bitrate, defineElement, duration, feedbackReport, PerStream, rateTarget } from 'rtpipe';
import { map } from 'rxjs';
import { z } from 'zod';

export default defineElement({
  name: 'delay-aimd',
  description: 'Raises the rate steadily, and cuts it when a queue builds or a packet is lost',
  inputs: { reports: feedbackReport },
  outputs: { target: rateTarget },
  options: z.object({
    minRate: bitrate().prefault('100kbit/s').describe('The lowest target'),
    maxQueue: duration().prefault('30ms').describe('Queueing delay that counts as congestion'),
  }),
  events: {
    'rate.target': { level: 'data', description: 'The `bitsPerSecond` that a stream should keep to' },
  },
  run(inputs, { minRate, maxQueue }, context) {
    const flows = new PerStream(() => ({
      bitsPerSecond: 3 * minRate,
      baseDelayMs: Infinity,
      cutMs: -Infinity,
    }));
    const target = inputs.reports.pipe(
      map(({ stream, results, missed, timeMs, rttMs = 100 }) => {
        const flow = flows.of(stream);
        // Delays hold the offset between two clocks, so only their rise above the least one means anything.
        const delayMs = Math.min(...results.map((result) => result.delayMs ?? Infinity));
        flow.baseDelayMs = Math.min(flow.baseDelayMs, delayMs);
        const isCongested =
          missed > 1 || results.some((result) => !result.received) || delayMs - flow.baseDelayMs > maxQueue;
        if (!isCongested) {
          flow.bitsPerSecond += 4000;
        } else if (timeMs - flow.cutMs > 3 * rttMs) {
          flow.bitsPerSecond = Math.max(minRate, 0.85 * flow.bitsPerSecond);
          flow.cutMs = timeMs;
        }
        context.emit('rate.target', {
          stream: stream.id,
          ssrc: stream.ssrc,
          bitsPerSecond: flow.bitsPerSecond,
        });
        return { stream, bitsPerSecond: flow.bitsPerSecond, origin: context.id };
      }),
    );
    return { target };
  },
});
