// What became of the last few seconds of packets on one path, in bins by the time of sending.
import { FadingMinimum } from '../../media/fading-minimum.js';
import { Ramp } from './ramp.js';

const BIN_MS = 50;
/** As far back as any sign of a full path is looked for, and as far as one that needs single packets. */
const [KEPT_BINS, DETAILED_BINS] = [60, 16];
/** The least delay is forgotten after one to two of these, since routes change and clocks drift. */
const BASE_EPOCH_MS = 60_000;
/** A smaller packet may slip into a queue that has no room for the others. */
const LARGE_BYTES = 500;

export interface Delivery {
  readonly sequence: number;
  readonly bytes: number;
  readonly sentMs: number;
  readonly received: boolean;
  /** With the unknown offset between the two clocks. */
  readonly delayMs: number | undefined;
}

/** What the single packets of a bin show. */
class Detail extends Ramp {
  /** The first and the last of its large packets. */
  first: Delivery | undefined = undefined;
  last: Delivery | undefined = undefined;
}

export class Bin {
  packets = 0;
  lost = 0;
  receivedBytes = 0;
  minDelayMs = Infinity;
  lastArrivalMs = -Infinity;
  /** Of its first and last large packets, the one that was lost while the other arrived. */
  lostEnd: 'head' | 'tail' | undefined = undefined;
  /** Only the latest bins keep it, since it takes three times the memory of the rest. */
  detail: Detail | undefined = new Detail();

  constructor(readonly startMs: number) {}
}

function isBefore(a: Delivery, b: Delivery): boolean {
  return a.sentMs === b.sentMs ? a.sequence < b.sequence : a.sentMs < b.sentMs;
}

function markEnds(bin: Bin, delivery: Delivery): void {
  const { detail } = bin;
  if (!detail) return;
  if (!detail.first || isBefore(delivery, detail.first)) detail.first = delivery;
  if (!detail.last || isBefore(detail.last, delivery)) detail.last = delivery;
  const { received } = detail.first;
  bin.lostEnd = received === detail.last.received ? undefined : received ? 'tail' : 'head';
}

export class DeliveryLog {
  /** Oldest first. A time in which nothing was sent has none. */
  readonly bins: Bin[] = [];
  private readonly base = new FadingMinimum();

  add(delivery: Delivery): void {
    const { sentMs, delayMs, bytes } = delivery;
    const bin = this.binAt(Math.floor(sentMs / BIN_MS) * BIN_MS);
    bin.packets++;
    if (delivery.received) bin.receivedBytes += bytes;
    else bin.lost++;
    if (bytes >= LARGE_BYTES) markEnds(bin, delivery);
    if (delayMs === undefined) return;
    bin.minDelayMs = Math.min(bin.minDelayMs, delayMs);
    bin.detail?.add(bytes, delayMs, sentMs + delayMs);
    bin.lastArrivalMs = Math.max(bin.lastArrivalMs, sentMs + delayMs);
    this.base.ageEvery(BASE_EPOCH_MS, sentMs);
    this.base.add(delayMs);
  }

  /** The queue that every packet of these bins met. Infinity if none of them arrived. */
  queueMs(bins: readonly Bin[]): number {
    return bins.reduce((least, bin) => Math.min(least, bin.minDelayMs - this.base.value), Infinity);
  }

  /** The last bins, back to one that met a queue of `queueMs` or less. */
  standingAbove(queueMs: number): Bin[] {
    const delayMs = this.base.value + queueMs;
    return this.bins.slice(this.bins.findLastIndex((bin) => bin.minDelayMs <= delayMs) + 1);
  }

  /** The bins of the last `spanMs` of sending. */
  recent(spanMs: number): Bin[] {
    const fromMs = (this.bins.at(-1)?.startMs ?? 0) - spanMs;
    return this.bins.slice(this.bins.findLastIndex((bin) => bin.startMs <= fromMs) + 1);
  }

  private binAt(startMs: number): Bin {
    const { bins } = this;
    let at = bins.length;
    while (at > 0 && bins[at - 1].startMs > startMs) at--;
    if (at > 0 && bins[at - 1].startMs === startMs) return bins[at - 1];
    const bin = new Bin(startMs);
    bins.splice(at, 0, bin);
    if (bins.length > DETAILED_BINS) bins[Math.min(at, bins.length - DETAILED_BINS - 1)].detail = undefined;
    if (bins.length > KEPT_BINS) bins.shift();
    return bin;
  }
}

export function sum(bins: readonly Bin[], field: 'packets' | 'lost' | 'receivedBytes'): number {
  return bins.reduce((total, bin) => total + bin[field], 0);
}

export function spanMs(bins: readonly Bin[]): number {
  return bins.length === 0 ? 0 : bins[bins.length - 1].startMs - bins[0].startMs + BIN_MS;
}

/** The rate at which they arrived. While a queue stands, that is all that the bottleneck gives us. */
export function arrivalBitsPerSecond(bins: readonly Bin[]): number | undefined {
  const timed = bins.filter((bin) => bin.minDelayMs < Infinity);
  if (timed.length < 2) return undefined;
  const elapsedMs = timed[timed.length - 1].lastArrivalMs - timed[0].lastArrivalMs;
  return elapsedMs >= BIN_MS ? (sum(timed.slice(1), 'receivedBytes') * 8000) / elapsedMs : undefined;
}
