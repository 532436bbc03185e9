import { MAX_MISORDER } from '../../media/streams/numbering.js';
import type { ReportBlock } from '../../wire/rtcp/types.js';

/** What the sender knows of the numbers that a report newly covers. */
export interface Accounts {
  readonly expected: number;
  /** Those that never left. */
  readonly skipped: number;
  /** Packets sent again, and numbers that feedback called missing. */
  readonly copies: number;
  readonly missed: number;
}

/** A report block's running totals. */
export type Totals = Pick<ReportBlock, 'highestSequence' | 'cumulativeLost'>;

export interface Loss {
  /** The share of the expected that is missing. Below 0 when packets reported lost have come late. */
  readonly lossFraction: number;
  /** The share of what was sent that the network lost. */
  readonly networkLossFraction: number;
}

/**
 * Section 4.3 takes the fraction lost. Corrections go by the cumulative count, which, unlike the fraction,
 * spans the same packets even when a report has been lost.
 */
export function lossOf(block: ReportBlock, last: Totals | undefined, accounts: Accounts): Loss {
  const { expected, skipped, copies, missed } = accounts;
  const sent = expected - skipped;
  const lost = block.cumulativeLost - (last?.cumulativeLost ?? 0);
  // The fraction cannot go below zero, so with fast reports every reordered packet would stay lost.
  const cameLate = block.fractionLost === 0 && lost < 0 && -lost <= MAX_MISORDER ? -lost : 0;
  const lossFraction = block.fractionLost / 256 - cameLate / expected;
  const share = (packets: number, of: number): number =>
    Math.min(1, Math.max(-MAX_MISORDER, packets - skipped) / of);
  if (copies === 0) {
    return { lossFraction, networkLossFraction: Math.min(lossFraction, skipped > 0 ? share(lost, sent) : 1) };
  }
  // A count below zero proves that the receiver counts every copy. Behind SRTP it does not, so a copy
  // stands for a loss only as far as feedback bears that out, or what is still missing: p squared, at a loss of p.
  if (block.cumulativeLost < 0)
    return { lossFraction, networkLossFraction: share(lost + copies, sent + copies) };
  const borneOut = Math.max(missed, skipped + Math.sqrt(Math.max(0, lost - skipped) * sent));
  return { lossFraction, networkLossFraction: share(Math.min(lost + copies, borneOut), sent) };
}
