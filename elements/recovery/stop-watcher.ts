import { everyAbout } from '../../src/core/clock/about.js';
import type { Timer } from '../../src/core/clock/clock.js';
import { defineElement } from '../../src/core/element.js';
import { Stops } from '../../src/features/recovery/pipeline/stops.js';
import { rtcp, rtp } from '../../src/media/formats.js';

const TICK_MS = 250;

export const stopWatcher = defineElement({
  name: 'stop-watcher',
  description: 'Says why a stream that was arriving has stopped',
  inputs: {
    in: { format: rtp, description: 'The media, without repair streams' },
    rtcp: { format: rtcp, description: 'From the senders' },
  },
  outputs: {},
  events: {
    'stream.stopped': {
      level: 'warning',
      description: "No media comes. `cause` is a breaker's rule, no-feedback, no-media or silence",
    },
    'stream.left': 'The sender has ended a stream with a BYE',
    'stream.resumed': 'A stream that had stopped flows again',
  },
  takesBatches: true,
  run(inputs, _options, context) {
    const { clock } = context;
    const stops = new Stops(context);
    let timer: Timer | undefined;

    function tick(): void {
      stops.check(clock.now());
      if (stops.size > 0) return;
      timer?.cancel();
      timer = undefined;
    }

    context.consume(inputs.in, (packet) => {
      stops.addPacket(packet);
      timer ??= everyAbout(clock, TICK_MS, tick);
    });
    context.consume(inputs.rtcp, (item) => stops.readRtcp(item));
    context.streams(() => stops.statuses());
  },
});
