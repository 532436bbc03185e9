import type { FeedbackReport } from '../../../media/control.js';

/** A path that holds packets delays them by the whole silence. A keyframe's own queue takes far less. */
const [SLACK_MS, SLACK_SHARE] = [100, 0.25];
/** A path that loses packets by chance does so during a stall too. */
const LEAST_ARRIVED_SHARE = 0.75;

/**
 * Whether the feedback that ends a pause shows that only the far end stood still: what was sent before the pause
 * arrived in good time. That takes the kernel's arrival times there. Without them it looks like a queue.
 */
export function showsStall(
  { results, rttMs, timeMs }: FeedbackReport,
  pausedMs: number,
  usualRttMs: number,
): boolean {
  const slackMs = SLACK_MS + SLACK_SHARE * (timeMs - pausedMs);
  if (rttMs === undefined || rttMs > usualRttMs + slackMs) return false;
  const arrived = results.filter(({ received }) => received);
  const [first] = arrived;
  const sent = 1 + ((arrived[arrived.length - 1].sequence - first.sequence) & 0xffff);
  if (first.sentMs > pausedMs || arrived.length < LEAST_ARRIVED_SHARE * sent) return false;
  return arrived.every(({ delayMs }) => Math.abs((delayMs ?? Infinity) - (first.delayMs ?? 0)) < slackMs);
}
