// The signs that tell a full path from one that only loses, jitters or has become longer.
import { arrivalBitsPerSecond, type Bin, type DeliveryLog, spanMs, sum } from './delivery-log.js';

const GROWTH_MS = 40;
const GROWTH_WINDOWS = [4, 8, 16];
/** In standard deviations. The tests run many times a second, so chance must almost never pass them. */
const CERTAIN = 4;
const [MANY_LOST, RISE_MS] = [5, 10];
/** The share of the time that packets would take at the mean rate of arrival. */
const AT_ONCE = 0.2;

/** The last bins of a standing queue, if it grew all through them. A longer route is one step, and a burst drains. */
export function growingPart(log: DeliveryLog, standing: readonly Bin[]): Bin[] | undefined {
  for (const count of GROWTH_WINDOWS) {
    if (count > standing.length) break;
    const bins = standing.slice(-count);
    const [a, b, c, d] = [0, 1, 2, 3].map((i) =>
      log.queueMs(bins.slice((i * count) / 4, ((i + 1) * count) / 4)),
    );
    const rises = [b - a, c - b, d - c];
    if (d - a > GROWTH_MS && d < Infinity && rises.every((rise) => rise > GROWTH_MS / 8)) return bins;
  }
  return undefined;
}

/**
 * A bottleneck spaces packets by their size. Those that a stalled process or radio has held come out all at once,
 * and stalls that happen to lengthen look like a growing queue in every other way.
 */
export function arriveAtOnce(bins: readonly Bin[]): boolean {
  const bytesPerMs = (arrivalBitsPerSecond(bins) ?? Infinity) / 8000;
  let [bunched, spaced] = [0, 0];
  for (const { spread, receivedBytes } of bins) {
    if (!spread) continue;
    if (spread.spreadMs < (AT_ONCE * (receivedBytes - spread.firstBytes)) / bytesPerMs) bunched++;
    else spaced++;
  }
  return bunched > 0 && 2 * bunched >= spaced;
}

/** Whether more was lost than the path's own loss explains, and not all in one gap. */
export function losesMoreThan(ownLoss: number, bins: readonly Bin[]): boolean {
  const expected = ownLoss * sum(bins, 'packets');
  const damaged = bins.filter((bin) => bin.lost > 0 && bin.lost < bin.packets);
  return damaged.length >= 3 && sum(damaged, 'lost') > expected + CERTAIN * Math.sqrt(expected);
}

/**
 * A policer, or a buffer too short to show a queue, lets the start of each burst through and drops its end.
 * Loss that is not of our making strikes both alike, however it is bunched.
 */
export function losesTails(bins: readonly Bin[]): boolean {
  const [tails, heads] = ['tail', 'head'].map((end) => bins.filter(({ lostEnd }) => lostEnd === end).length);
  return tails > 0 && tails - heads >= CERTAIN * Math.sqrt(tails + heads);
}

/** The rate at which a burst arrived, if its packets queued behind each other until the buffer overflowed. */
export function overflowBitsPerSecond(ownLoss: number, { packets, lost, ramp }: Bin): number | undefined {
  const expected = ownLoss * packets;
  const isMany = lost >= Math.max(MANY_LOST, packets / 5) + expected + CERTAIN * Math.sqrt(expected);
  return isMany && ramp && ramp.riseMs >= RISE_MS && ramp.bitsPerSecond > 0 ? ramp.bitsPerSecond : undefined;
}

/** Whether these bins are enough to measure a rate from. */
export function isTelling(bins: readonly Bin[], leastMs: number): boolean {
  return spanMs(bins) >= leastMs && sum(bins, 'packets') - sum(bins, 'lost') >= 4;
}
