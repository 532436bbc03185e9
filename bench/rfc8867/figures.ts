import type { Recording } from './run.js';

const MAX_VIDEO_BITS_PER_SECOND = 1.5e6;
/** Rates count as settled this long after the last call has begun. */
const SETTLING_SECONDS = 20;

export interface Figures {
  /** The video that got through, over the lesser of the capacity and the calls' maximum rates. Whole run. */
  readonly utilisation: number;
  readonly medianQueueMs: number;
  readonly p95QueueMs: number;
  readonly loss: number;
  /** Jain's index of the calls' settled video rates. */
  readonly fairness: number;
  /** Once settled: the video of all calls, and TCP. */
  readonly videoBitsPerSecond: number;
  readonly tcpBitsPerSecond: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))] ?? 0;
}

export function figuresOf({ starts, capacity, video, tcp, queueMs, sentPackets }: Recording): Figures {
  const usable = capacity.map((bits, second) =>
    Math.min(bits, MAX_VIDEO_BITS_PER_SECOND * starts.filter((start) => start <= second).length),
  );
  const settled = Math.max(...starts) + SETTLING_SECONDS;
  const settledRate = (bits: readonly number[]): number =>
    sum(bits.slice(settled, capacity.length)) / (capacity.length - settled);
  const rates = video.map(settledRate);
  const delays = queueMs.flat();
  return {
    utilisation: sum(video.flat()) / sum(usable),
    medianQueueMs: quantile(delays, 0.5),
    p95QueueMs: quantile(delays, 0.95),
    loss: 1 - delays.length / sentPackets,
    fairness: sum(rates) ** 2 / (rates.length * sum(rates.map((rate) => rate ** 2))),
    videoBitsPerSecond: sum(rates),
    tcpBitsPerSecond: settledRate(tcp),
  };
}
