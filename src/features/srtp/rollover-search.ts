// The rollover counter is not on the wire, so a receiver that joins late, restarts, or misses 32,768
// packets has lost it (RFC 3711 section 3.3.1). It is authenticated, though, and so can be found by trial.
import { Quota } from '../../media/quota.js';

const PER_RANGE = 8;
/**
 * In blocks of eight counts. Consecutive packets try consecutive blocks, so the search keeps no state.
 * Primes, so that searching only every nth packet still reaches every block.
 */
const RANGES = [1, 7, 509, 32_749];
const SEARCHES_PER_SECOND = 100;
const SAVED_SEARCHES = 50;

/** The counts to try for a packet, from `least` up. */
export function rolloverCandidates(least: number, sequence: number): Set<number> {
  // 0 shows a sender that has started again.
  const candidates = new Set([0]);
  for (const blocks of RANGES) {
    for (let i = 0; i < PER_RANGE; i++) candidates.add(least + (sequence % blocks) * PER_RANGE + i);
  }
  return candidates;
}

/** Bounds the work that forged packets can cause. */
export function searchQuota(): Quota {
  return new Quota(SEARCHES_PER_SECOND, SAVED_SEARCHES);
}
