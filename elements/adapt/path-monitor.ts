import { Subject } from 'rxjs';
import { defineElement } from '../../src/core/element.js';
import { Monitor } from '../../src/features/adapt/pipeline/monitor.js';
import { feedbackReport, type PathState, pathState } from '../../src/media/control.js';
import { datagram, rtcp } from '../../src/media/formats.js';

export const pathMonitor = defineElement({
  name: 'path-monitor',
  description: 'Tells whether the path to one far end is open, full or dead, and what it can carry',
  inputs: {
    reports: { format: feedbackReport, description: 'From a feedback reader' },
    sent: { format: datagram, optional: true, description: 'Packets as they left. Needed with `rtcp`' },
    rtcp: { format: rtcp, optional: true, description: 'From a far end that may send only receiver reports' },
    in: { format: pathState, optional: true, description: 'The path is dead while `path-gate` says so' },
  },
  outputs: { out: pathState },
  events: {
    'path.full': 'The path carries less than was sent: about `bitsPerSecond`',
    'path.cleared': 'The path has not been full for a while, so its limit is lifted',
  },
  takesBatches: true,
  run(inputs, _options, context) {
    const out = new Subject<PathState>();
    const monitor = new Monitor(context, (state) => out.next(state));

    context.consume(inputs.reports, (report) => monitor.feedback(report));
    context.consume(inputs.sent, (item) => monitor.sent(item));
    context.consume(inputs.rtcp, (item) => monitor.received(item));
    context.consume(inputs.in, ({ state, joinedAtMs }) => monitor.setPaused(state === 'dead', joinedAtMs));
    context.state(() => {
      const { state, capacityBitsPerSecond: capacity, limitBitsPerSecond: limit } = monitor.state;
      return {
        path: state,
        capacityBitsPerSecond: capacity && Math.round(capacity),
        limitBitsPerSecond: limit && Math.round(limit),
      };
    });
    return { out };
  },
});
