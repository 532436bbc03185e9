import { Subject } from 'rxjs';
import type { Clock } from '../../src/core/clock/clock.js';
import type { ElementContext, StreamRow } from '../../src/core/context.js';
import { defineElement } from '../../src/core/element.js';
import { Announcer } from '../../src/features/breakers/pipeline/announcer.js';
import { breakerEvents, RESET_COMMAND } from '../../src/features/breakers/pipeline/events.js';
import { breakerOptions, breakerSettingsOf } from '../../src/features/breakers/pipeline/options.js';
import { Paths } from '../../src/features/breakers/pipeline/paths.js';
import { resetHolds } from '../../src/features/breakers/pipeline/reset.js';
import { StallWatch } from '../../src/media/stall-watch.js';
import { statusRows } from '../../src/features/breakers/pipeline/status.js';
import type { BreakerSettings } from '../../src/features/breakers/settings.js';
import { feedbackReport, pathState, rateTarget, repairState } from '../../src/media/control.js';
import { datagram, rtcp, rtp } from '../../src/media/formats.js';
import { watchOverflows } from '../../src/media/overflows.js';
import { isRtcpDatagram, isRtpPacket, type RtpPacket, sizeOf } from '../../src/media/packets.js';

/** Sections 4.1 and 4.3. */
const ADVISED_TRR_INTERVAL_MS = 4000;

function warnOfSetUp(
  context: Pick<ElementContext<'sent'>, 'warn' | 'isLinked'>,
  { response, trrIntervalMs }: BreakerSettings,
): void {
  if (response === 'off') {
    context.warn(
      'breakers-off',
      'The circuit breakers are off: nothing stops a stream that congests the network',
    );
  } else if (!context.isLinked('sent')) {
    context.warn(
      'no-round-trip',
      'With "sent" unlinked there are no round trips, so the congestion rule cannot trip',
    );
  }
  if (trrIntervalMs > ADVISED_TRR_INTERVAL_MS) {
    context.warn('long-trr-interval', 'A "trrInterval" above 4s risks an RTCP timeout on a healthy path');
  }
}

function* pathRows(paths: Paths, settings: BreakerSettings, clock: Clock): Iterable<StreamRow> {
  for (const { breaker } of paths.values()) yield* statusRows(breaker, settings, clock.now());
}

export const breakerFilter = defineElement({
  name: 'breaker-filter',
  description: 'The RTP circuit breakers (RFC 8083): stops streams whose path is dead, congested or unusable',
  inputs: {
    in: { format: rtp, description: 'From an rtp-parser whose direction is send or observe' },
    rtcp: { format: rtcp, feedback: true, description: 'From the far end' },
    sent: { format: datagram, optional: true, feedback: true, description: 'RTP and our SRs as they left' },
    reports: {
      format: feedbackReport,
      optional: true,
      feedback: true,
      description: 'With these, `retry` judges a trial sooner',
    },
    repair: {
      format: repairState,
      optional: true,
      feedback: true,
      description: 'Usability is judged after repair',
    },
    path: {
      format: pathState,
      optional: true,
      feedback: true,
      description: 'From a path-gate: its pause stops the timeouts',
    },
  },
  outputs: {
    out: rtp,
    target: { format: rateTarget, optional: true, description: 'The rate that `reduce` asks of the source' },
    ceiling: {
      format: rateTarget,
      optional: true,
      description: 'The most that stays clear of the congestion rule',
    },
    requests: { format: rtcp, optional: true, description: 'With `retry`, a PLI as a stream goes on' },
    messages: { format: rtcp, optional: true, description: 'With `retry`, tells the far end of a trip' },
  },
  options: breakerOptions,
  changeable: breakerOptions.keyof().exclude(['frameGroup', 'groups']).options,
  events: {
    ...breakerEvents,
    'rate.target': { level: 'data', description: 'The `bitsPerSecond` that `reduce` asks of a source' },
  },
  commands: { reset: RESET_COMMAND },
  takesBatches: true,

  run(inputs, options, context) {
    const { clock } = context;
    const out = new Subject<RtpPacket>();
    const settings = breakerSettingsOf(options);
    const announcer = new Announcer(context, settings);
    const paths: Paths = new Paths(settings, announcer, () => watch.start());
    const watch = new StallWatch(clock, excuse, tick);
    const hasOverflowed = watchOverflows(context);
    const seesSent = context.isLinked('sent');

    function tick(nowMs: number): boolean {
      paths.advance(nowMs);
      if (settings.retry) announcer.tellFarEnd(paths.holds, nowMs);
      return paths.size > 0;
    }

    function excuse(stallMs: number, nowMs: number): void {
      for (const { breaker } of paths.values()) breaker.stalled(stallMs, nowMs);
    }

    function count(packet: RtpPacket, timeMs: number): void {
      const { protects } = packet.stream;
      const stream = protects ?? packet.stream;
      if (stream.ended) return;
      const { path, flow } = paths.streams.of(stream);
      watch.check(timeMs);
      if (protects) flow.meter.sentRepair(sizeOf(packet), timeMs);
      else path.breaker.sent(flow, packet, sizeOf(packet), timeMs);
    }

    context.consume(inputs.in, (packet) => {
      // Repair is part of the stream that it protects.
      const stream = packet.stream.protects ?? packet.stream;
      if (stream.ended) return paths.holdsBack(stream) ? context.drop('tripped') : out.next(packet);
      const { flow } = paths.streams.of(stream);
      if (!flow.passes) return context.drop(flow.hold ? 'tripped' : 'layer-dropped');
      if (!seesSent) count(packet, clock.now());
      out.next(packet);
    });
    context.consume(inputs.sent, (item) => {
      if (isRtcpDatagram(item)) paths.sentRtcp(item);
      else if (isRtpPacket(item)) count(item, item.timeMs);
    });
    context.consume(inputs.reports, (report) => paths.readFeedback(report));
    context.consume(inputs.repair, ({ overheadFraction, residualLoss = [] }) => {
      announcer.overheadFraction = overheadFraction;
      for (const [stream, fraction] of residualLoss)
        paths.streams.peek(stream)?.flow.meter.residual.add(fraction, clock.now());
    });
    context.consume(inputs.path, ({ state }) => {
      for (const { breaker } of paths.values()) breaker.isPaused = state === 'dead';
    });
    context.consume(inputs.rtcp, (item) => {
      watch.check(clock.now());
      if (hasOverflowed()) for (const { flow } of paths.streams.values()) flow.meter.excuseGaps();
      paths.received(item);
    });

    context.onStart(() => warnOfSetUp(context, settings));
    context.onCommand('reset', (args) => {
      const results = resetHolds(context, paths.holds, args);
      paths.advance(clock.now());
      return results;
    });
    context.onChange((option) => {
      Object.assign(settings, breakerSettingsOf(options));
      if (option !== 'response') return;
      warnOfSetUp(context, settings);
      for (const { breaker } of paths.values()) breaker.responseChanged(clock.now());
    });
    context.streams(() => pathRows(paths, settings, clock));
    context.state(() => ({ response: settings.response, paths: paths.size, trips: paths.holds.length }));
    return { out, ...announcer.outputs };
  },
});
