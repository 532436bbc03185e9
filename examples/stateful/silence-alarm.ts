import { defineElement, duration, PerStream, rtp } from 'rtpipe';
import { z } from 'zod';

export default defineElement({
  name: 'silence-alarm',
  description: 'Says when a stream falls silent',
  inputs: { in: rtp },
  options: z.object({ after: duration().prefault('2s').describe('How long a silence is too long') }),
  events: { 'stream.silent': { level: 'warning', description: 'No packet has come for `after`' } },
  run(inputs, options, context) {
    const streams = new PerStream(() => ({ lastMs: 0, isSilent: false }));
    let alarms = 0;
    context.consume(inputs.in, (packet) => {
      const state = streams.of(packet.stream);
      state.lastMs = packet.timeMs;
      state.isSilent = false;
    });
    context.clock.every(100, () => {
      for (const [{ id, ssrc }, state] of streams) {
        if (state.isSilent || context.clock.now() - state.lastMs < options.after) continue;
        state.isSilent = true;
        alarms++;
        context.emit('stream.silent', { stream: id, ssrc, message: `${id} has fallen silent` });
      }
    });
    context.metric(
      { name: 'silences_total', type: 'counter', description: 'Silences noticed' },
      () => alarms,
    );
  },
});
