import { basename } from 'node:path';
import type { PathShape, Span } from './path.js';
import { mirrored, readUplink } from './uplinks.js';

export const MAIN_BITS_PER_SECOND = 1_500_000;
export const FALLBACK_BITS_PER_SECOND = 400_000;
export const FOLLOWER = { min: 100_000, max: 4_000_000, start: 500_000 };
export const UNSCORED_MS = 6000;

export interface Case {
  readonly name: string;
  readonly path: PathShape;
  readonly latencyMs: number;
  readonly durationMs: number;
  /** `fallback` adds a smaller rendition. `follower` sets its rate by the target, with a keyframe each second. */
  readonly source?: 'fallback' | 'follower';
  /** The part whose frames and load are counted. Unset: all but the first 6 s. */
  readonly scored?: Span;
}

function lossy(name: string, latencyMs: number, path: PathShape): Case {
  return { name, path, latencyMs, durationMs: 36_000 };
}

/** Trouble begins at another place in the group of pictures for each seed. */
function troubleFor(lastingMs: number, seed: number): Span {
  const fromMs = 10_000 + ((seed * 700) % 2000);
  return { fromMs, toMs: fromMs + lastingMs };
}

export function narrowCase(name: string, seed: number, bitsPerSecond = 900_000): Case {
  const { fromMs, toMs } = troubleFor(18_000, seed);
  const path = { roundTripMs: 60, narrow: { fromMs, toMs, bitsPerSecond, bufferMs: 300 } };
  return { name, path, latencyMs: 1000, durationMs: toMs + 22_000, scored: { fromMs: fromMs + 3000, toMs } };
}

/** Its load is counted once a sender has had 1.5 s to notice. */
export function outageCase(name: string, seed: number, lastingMs: number, roundTripMs: number): Case {
  const outage = troubleFor(lastingMs, seed);
  const scored = { fromMs: outage.fromMs + 1500, toMs: outage.toMs };
  return { name, path: { roundTripMs, outage }, latencyMs: 400, durationMs: outage.toMs + 16_000, scored };
}

/** Each seed begins at another place in the trace. With `mirrorBitsPerSecond` it is played backwards, at that mean. */
export function uplinkCase(file: string, seed: number, mirrorBitsPerSecond?: number): Case {
  const all = mirrorBitsPerSecond ? mirrored(readUplink(file), mirrorBitsPerSecond) : readUplink(file);
  const periodMs = all[all.length - 1];
  const shiftMs = ((seed - 1) * 37_000) % periodMs;
  const later = all.filter((timeMs) => timeMs > shiftMs).map((timeMs) => timeMs - shiftMs);
  const earlier = all.filter((timeMs) => timeMs <= shiftMs).map((timeMs) => timeMs + periodMs - shiftMs);
  const path = { roundTripMs: 60, uplink: { chancesMs: [...later, ...earlier], bufferBytes: 250_000 } };
  return {
    name: `uplink-${basename(file).replace(/\.\w+$/, '')}`,
    path,
    latencyMs: 500,
    durationMs: 120_000,
    source: 'follower',
  };
}

export function casesFor(seed: number): Case[] {
  return [
    lossy('clean', 200, { roundTripMs: 60 }),
    lossy('loss-2', 200, { roundTripMs: 60, loss: 0.02 }),
    lossy('loss-10', 200, { roundTripMs: 40, loss: 0.1 }),
    lossy('gaps', 250, { roundTripMs: 50, gaps: { lastingMs: 80, everyMs: 1700 } }),
    lossy('far', 150, { roundTripMs: 250, loss: 0.02 }),
    narrowCase('narrow', seed),
    { ...narrowCase('narrow-fallback', seed), source: 'fallback' },
    outageCase('outage-5', seed, 5000, 200),
    outageCase('outage-18', seed, 18_000, 60),
  ];
}
