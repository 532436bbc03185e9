// Recorded uplinks, as the times at which 1500 bytes may leave.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../src/core/package-root.js';
import { CHANCE_BYTES, timeOfChance } from './path.js';

export const UPLINKS_FOLDER = join(packageRoot, '../shared/third-party/uplinks');

interface Step {
  /** In ms and kbit/s. */
  readonly duration: number;
  readonly capacity: number;
}

function chancesOf(steps: readonly Step[]): number[] {
  const chancesMs: number[] = [];
  let [nowMs, bytes] = [0, 0];
  for (const { duration, capacity } of steps) {
    for (const endMs = nowMs + duration; nowMs < endMs; nowMs++) {
      for (bytes += capacity / 8; bytes >= CHANCE_BYTES; bytes -= CHANCE_BYTES) chancesMs.push(nowMs + 1);
    }
  }
  return chancesMs;
}

/** Reads mahimahi's format, OpenNetLab's JSON, or a CSV of Mbit/s in each second. */
export function readUplink(file: string): number[] {
  const text = readFileSync(file, 'utf8').trim();
  if (file.endsWith('.json'))
    return chancesOf((JSON.parse(text) as { uplink: { trace_pattern: Step[] } }).uplink.trace_pattern);
  const lines = text.split('\n');
  if (!file.endsWith('.csv')) return lines.map(Number);
  return chancesOf(
    lines.slice(1).map((line) => ({ duration: 1000, capacity: 1000 * Number(line.split(',')[1]) })),
  );
}

/** Another uplink of the same kind: this one backwards, and slowed to a mean of at most `bitsPerSecond`. */
export function mirrored(chancesMs: readonly number[], bitsPerSecond: number): number[] {
  const periodMs = chancesMs[chancesMs.length - 1];
  const share = (bitsPerSecond * periodMs) / (8000 * CHANCE_BYTES * chancesMs.length);
  return chancesMs
    .map((timeMs) => periodMs + 1 - timeMs)
    .reverse()
    .filter((_, index) => Math.floor((index + 1) * share) > Math.floor(index * share));
}

export function uplinkFiles(): string[] {
  return existsSync(UPLINKS_FOLDER)
    ? readdirSync(UPLINKS_FOLDER).map((name) => join(UPLINKS_FOLDER, name))
    : [];
}

const INFORMED_SHARE = 0.7;
const INFORMED_WINDOW_MS = 500;

/** What the informed sender is told: 70% of the true capacity over the last 500 ms, one round trip late. */
export function informedRate(chancesMs: readonly number[], roundTripMs: number): (nowMs: number) => number {
  let [first, next] = [0, 0];
  return (nowMs) => {
    while (timeOfChance(chancesMs, next) <= nowMs - roundTripMs) next++;
    while (timeOfChance(chancesMs, first) <= nowMs - roundTripMs - INFORMED_WINDOW_MS) first++;
    return (INFORMED_SHARE * (next - first) * CHANCE_BYTES * 8000) / INFORMED_WINDOW_MS;
  };
}
