import type { ReportInterval } from './stream-meter.js';

// An interval must hold this much before it is judged, or one lost packet or one blip would be a warning.
const LEAST_MS = 2000;
const LEAST_PACKETS = 50;

export function isEnoughToJudge(durationMs: number, packets: number): boolean {
  return durationMs >= LEAST_MS && packets >= LEAST_PACKETS;
}

export interface MergedInterval {
  readonly durationMs: number;
  readonly lossFraction: number;
  readonly unsentFraction: number;
  readonly congestionFraction: number;
  readonly sentBitsPerSecond: number;
  readonly packetBytes: number;
  /** The mean of its samples. */
  readonly rttMs: number | undefined;
}

/** Joins reporting intervals until they are enough to judge by the paper's rules. */
export class IntervalMerger {
  private durationMs = 0;
  private packets = 0;
  private lost = 0;
  private unsent = 0;
  private congested = 0;
  private sentPackets = 0;
  private sentBytes = 0;
  private rttSumMs = 0;
  private rttSamples = 0;

  clear(): void {
    this.durationMs = this.packets = this.lost = this.unsent = this.congested = 0;
    this.sentPackets = this.sentBytes = this.rttSumMs = this.rttSamples = 0;
  }

  add(interval: ReportInterval): MergedInterval | undefined {
    this.durationMs += interval.sendingMs;
    this.packets += interval.packets;
    this.lost += interval.packets * interval.lossFraction;
    this.unsent += interval.unsentPackets;
    this.congested += interval.packets * interval.congestionFraction;
    this.sentPackets += interval.sentPackets;
    this.sentBytes += interval.sentBytes;
    if (interval.rttMs !== undefined) {
      this.rttSumMs += interval.rttMs;
      this.rttSamples++;
    }
    if (!isEnoughToJudge(this.durationMs, this.packets)) return undefined;
    const merged = {
      durationMs: this.durationMs,
      lossFraction: Math.max(0, this.lost / this.packets),
      unsentFraction: this.unsent / this.packets,
      congestionFraction: Math.max(0, this.congested / this.packets),
      sentBitsPerSecond: (8000 * this.sentBytes) / this.durationMs,
      packetBytes: Math.max(1, this.sentBytes / Math.max(1, this.sentPackets)),
      rttMs: this.rttSamples > 0 ? this.rttSumMs / this.rttSamples : undefined,
    };
    this.clear();
    return merged;
  }
}
