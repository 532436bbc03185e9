// What a latency leaves time for.

export const DEFAULT_LATENCY_MS = 400;
export const MAX_LATENCY_MS = 10_000;
/** A receiver that stood still asks late, through no fault of the path. Repair then goes on for up to this long. */
export const LONGEST_STALL_MS = 1500;
/** A loss shows when the next frame comes, and a request that is lost is soon repeated. */
const NOTICE_MS = 70;
/** The next request may be lost, and come only as its last repeat. */
const REQUEST_SLACK_MS = 25;

/** A latency given at either end is enough. With two, the larger holds. */
export function agreeLatencyMs(ours: number | undefined, theirs: number | undefined): number {
  return Math.max(ours ?? theirs ?? DEFAULT_LATENCY_MS, theirs ?? 0);
}

/** The latency, less a little for timers that fire late. */
export function usableMs(latencyMs: number): number {
  return latencyMs - Math.min(5, latencyMs / 10);
}

/** How long after a resend it is clear that it was lost too. */
export function roundMs(rttMs: number): number {
  return 1.05 * rttMs + 4;
}

/** How many resends there is surely time for, with the one that leaves now. `noticeMs` makes each round longer. */
export function roundsIn(leftMs: number, rttMs: number, noticeMs: number): number {
  return 1 + Math.floor(Math.max(0, leftMs - REQUEST_SLACK_MS) / (roundMs(rttMs) + noticeMs));
}

export function leavesTimeToResend(latencyMs: number, rttMs: number): boolean {
  return latencyMs >= rttMs + NOTICE_MS;
}

/** Time for two rounds of resending, as a round figure. */
export function ampleLatencyMs(rttMs: number): number {
  return 50 * Math.ceil((NOTICE_MS + 2 * roundMs(rttMs)) / 50);
}
