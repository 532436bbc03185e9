import type { Address } from '../wire/address.js';

/** Longer than the longest regular RTCP interval, and well short of the RTCP timeout. */
const PINNED_MS = 8000;

/**
 * Hears any port of the far host, since some peers answer from one of their own. But while the port that
 * we send to, or the next one up, answers, the host's other ports are other programs.
 */
export function answerFilter(
  isFarHost: (host: string) => boolean,
  rtpPort: number,
): (from: Address, timeMs: number) => boolean {
  let answeredMs = -Infinity;
  return ({ host, port }, timeMs) => {
    if (!isFarHost(host)) return false;
    if (port !== rtpPort && port !== rtpPort + 1) return timeMs - answeredMs > PINNED_MS;
    answeredMs = timeMs;
    return true;
  };
}
