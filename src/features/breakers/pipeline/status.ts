import { known } from '../../../media/known.js';
import { protectedStreams } from '../../../media/protected-streams.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import type { Finding } from '../findings.js';
import type { Flow } from '../flow.js';
import type { PathBreaker } from '../path-breaker.js';
import type { Action } from '../responder.js';
import type { BreakerSettings } from '../settings.js';
import { tripMessage } from './events.js';
import { describeWayOut } from './words.js';

export interface Trip {
  readonly finding: Finding;
  readonly action: Action;
  readonly origin: RtpStream;
}

export function describeTrip(stream: RtpStream, trip: Trip, settings: BreakerSettings): string {
  const { finding, action, origin } = trip;
  return `${tripMessage(stream, finding, 'sender', origin)} ${describeWayOut(finding, action, settings, protectedStreams.has(stream))}`;
}

/** A row for each stream, and for each trip that has outlived its streams. */
export function* statusRows(
  breaker: PathBreaker<RtpStream>,
  settings: BreakerSettings,
  nowMs: number,
): Iterable<StreamStatus> {
  const action = settings.response === 'observe' ? 'observed' : 'ceased';
  const tripped = (stream: RtpStream, trip: Trip): StreamStatus => ({
    stream: stream.id,
    ssrc: stream.ssrc,
    breaker: trip.action === 'reduced' ? 'reduced' : 'tripped',
    breakerRule: trip.finding.rule,
    breakerReason: describeTrip(stream, trip, settings),
  });

  for (const flow of breaker.flows.values()) {
    const { name, hold, reduced } = flow;
    const row = measured(breaker, flow, settings, nowMs);
    if (hold) {
      const trip = { finding: hold.finding, action, origin: hold.originFor(name) } as const;
      yield {
        ...row,
        ...tripped(name, trip),
        breakerLevels: { ...row.breakerLevels, [hold.finding.rule]: 1 },
      };
    } else yield reduced ? { ...row, ...tripped(name, { ...reduced, action: 'reduced' }) } : row;
  }
  for (const { flows, origin, finding } of breaker.holds) {
    if (flows.size === 0) yield tripped(origin, { finding, action, origin });
  }
}

function measured(
  { rtcpTimeout }: PathBreaker<RtpStream>,
  { name, meter, rules }: Flow<RtpStream>,
  { response }: BreakerSettings,
  nowMs: number,
): StreamStatus {
  const state = rtcpTimeout.warning || rules.warning ? 'warning' : 'ok';
  return {
    stream: name.id,
    ssrc: name.ssrc,
    breaker: response === 'off' ? 'off' : state,
    breakerLevels: { 'rtcp-timeout': rtcpTimeout.level, ...rules.levels },
    sentBitsPerSecond: meter.activity.recentBitsPerSecond(nowMs),
    rttMs: meter.roundTrip.latestMs,
    reportedRttMs: meter.roundTrip.latestMs,
    lossFraction: known(meter.networkLossFraction),
    ...meter.freshness.age(nowMs),
  };
}
