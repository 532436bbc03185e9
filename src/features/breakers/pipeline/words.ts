// What the breakers found and did, for people.
import { formatPercent } from '../../../media/figures.js';
import type { Finding } from '../findings.js';
import type { ResumeCause } from '../hold.js';
import { LONGEST_OUTAGE_MS } from '../outage.js';
import type { Action } from '../responder.js';
import type { BreakerSettings } from '../settings.js';

export const HOW_TO_RESET = 'To reset it, send SIGUSR2 to the process or call pipeline.resetBreakers().';

const ON_A_MANAGED_NETWORK = 'On a network that you manage, `--breaker observe` only reports a trip.';
const ADD_A_RECEIVER =
  'If the far end sends no RTCP, as ffmpeg does not, put `rtpipe run receiver` before it.';
const CHECK_THE_KEY =
  'If the far end is running, it may be refusing the SRTP key: both ends need the same one, ' +
  'and a new key once this sender has restarted under a running encoder.';

/** Not the one that a table of streams shows, which comes from CCFB where there is any. */
export const ROUND_TRIP = 'round trip by RTCP reports';

export const RESUME_CAUSES: Readonly<Record<ResumeCause, string>> = {
  reports: 'reports have returned',
  reset: 'its breaker was reset',
  restart: 'its restart time has come',
  retry: 'a trial has shown that the path has room',
  recovered: 'its full rate is restored',
  off: "the breaker's response was changed",
};

export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(1)} s`;
}

function rate(bitsPerSecond: number): string {
  return `${Math.round(bitsPerSecond / 1000)} kbit/s`;
}

/** @param delayName What the usability rule's delay is: a round trip, or a queueing delay. */
export function describeFinding(finding: Finding, delayName = ROUND_TRIP): string {
  const span = seconds(finding.intervalMs);
  switch (finding.rule) {
    case 'rtcp-timeout':
      return `no RTCP report on it has come in ${span} of sending`;
    case 'media-timeout':
      return `${finding.reports} reports in a row, over ${span}, show none of its packets arriving`;
    case 'congestion':
      return (
        `it sends ${rate(finding.sentBitsPerSecond)}, over ten times the ${rate(finding.tcpBitsPerSecond)} ` +
        `that TCP would get at ${formatPercent(finding.lossFraction)} loss and a ${Math.round(finding.rttMs)} ms ${ROUND_TRIP}`
      );
    case 'usability': {
      const delay =
        finding.delayMs === undefined ? '' : ` and a ${Math.round(finding.delayMs)} ms ${delayName}`;
      const count = `warning ${finding.warnings} of ${finding.warningLimit}`;
      const unsent = finding.unsentFraction
        ? `; ${formatPercent(finding.unsentFraction)} of its packets were dropped on this side, not by the network`
        : '';
      return `its media is hardly usable at ${formatPercent(finding.lossFraction)} loss${delay} (${count})${unsent}`;
    }
  }
}

/** What happens next, and what the user can do. */
export function describeWayOut(
  finding: Finding,
  action: Action,
  { restartAfterMs, retry }: Partial<BreakerSettings>,
  isSrtp = false,
): string {
  if (action === 'observed') return 'The breaker only observes, so nothing is stopped.';
  if (action === 'reduced') return 'It is held to a tenth of its rate, and ceases if it trips again.';
  if (finding.rule === 'rtcp-timeout')
    return `It has ceased, and resumes by itself once reports return. ${isSrtp ? CHECK_THE_KEY : ADD_A_RECEIVER}`;
  const hint = isSrtp && finding.rule === 'media-timeout' ? ` ${CHECK_THE_KEY}` : '';
  if (retry) {
    const wait = seconds(finding.intervalMs);
    return `It has ceased for ${wait} or more, and goes on once a short trial shows that the path has room.${hint} ${ON_A_MANAGED_NETWORK}`;
  }
  const restart =
    restartAfterMs === undefined
      ? ''
      : `, and restarts after ${seconds(Math.max(restartAfterMs, finding.intervalMs))}`;
  const outage =
    finding.rule === 'media-timeout' && finding.intervalMs < LONGEST_OUTAGE_MS
      ? ' If this is an outage, it goes on once that ends.'
      : '';
  return `It has ceased${restart}.${outage}${hint} ${HOW_TO_RESET}`;
}
