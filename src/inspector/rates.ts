// Turns the counters of recent samples into rates.
import type { Graph } from '../core/graph.js';
import type { ElementStats } from '../core/runtime/stats.js';
import type { StreamStatus } from '../media/stream.js';
import { type DropKind, explainDrop } from './drop-reasons.js';
import type { Sample } from './protocol.js';

/** Drops come in bursts, so they are averaged over this many seconds. */
const DROP_WINDOW = 4;
/** Between samples that are nearer than this, a rate is mostly noise. */
const LEAST_SPAN = 0.4;

export interface LinkRate {
  readonly itemsPerSecond: number;
  readonly bitsPerSecond: number;
}

export interface Drop {
  readonly element: string;
  readonly reason: string;
  readonly kind: DropKind;
  readonly words: string;
  readonly total: number;
  readonly perSecond: number;
}

/** What became of a stream's frames in the last few seconds. */
export interface RecentFrames {
  readonly seconds: number;
  readonly delivered: number;
  readonly repaired: number;
  readonly thinned: number;
  readonly lost: number;
}

export interface Rates {
  /** In the order of the graph's links. Empty until there are two samples. */
  readonly links: readonly LinkRate[];
  /** The fastest first. */
  readonly drops: readonly Drop[];
  /** By stream, for those whose frames are counted. */
  readonly frames?: ReadonlyMap<string, RecentFrames>;
}

/** An element that is new, or has been replaced, counts from nothing. */
function growth(before: number | undefined, now: number): number {
  return before === undefined || before > now ? now : now - before;
}

function byId({ elements }: Sample): Map<string, ElementStats> {
  return new Map(elements.map((element) => [element.id, element]));
}

function linkRates(before: Sample, now: Sample, graph: Graph | undefined): LinkRate[] {
  const seconds = now.time - before.time;
  const earlier = byId(before);
  return now.links.map(({ items, bytes }, index) => {
    const from = graph?.links[index]?.from;
    const was = from ? earlier.get(from.element)?.outputs[from.pad] : before.links[index];
    return {
      itemsPerSecond: growth(was?.items, items) / seconds,
      bitsPerSecond: (8 * growth(was?.bytes, bytes)) / seconds,
    };
  });
}

function dropRates(before: Sample, now: Sample): Drop[] {
  const seconds = Math.max(LEAST_SPAN, now.time - before.time);
  const earlier = byId(before);
  const drops = now.elements.flatMap(({ id, type, drops }) =>
    Object.entries(drops).map(([reason, total]) => {
      const perSecond = growth(earlier.get(id)?.drops[reason], total) / seconds;
      return { element: id, reason, ...explainDrop(type, reason), total, perSecond };
    }),
  );
  return drops.sort((a, b) => b.perSecond - a.perSecond || b.total - a.total);
}

function recentFrames(before: Sample, now: Sample): Map<string, RecentFrames> {
  const counts = (row: StreamStatus | undefined): number[] =>
    [row?.framesDelivered, row?.framesRepaired, row?.framesThinned, row?.framesLost].map(
      (count) => count ?? 0,
    );
  const earlier = new Map(before.streams.map((row) => [row.stream, row]));
  const counted = now.streams.filter((row) => (row.framesDelivered ?? row.framesThinned) !== undefined);
  return new Map(
    counted.map((row) => {
      const from = counts(earlier.get(row.stream));
      const [delivered, repaired, thinned, lost] = counts(row).map((count, at) =>
        Math.max(0, count - from[at]),
      );
      return [row.stream, { seconds: now.time - before.time, delivered, repaired, thinned, lost }];
    }),
  );
}

export class SampleWindow {
  private readonly recent: Sample[] = [];

  /** With the sample's graph, rates stay right while links come and go. */
  add(sample: Sample, graph?: Graph): Rates {
    const { recent } = this;
    while (recent.length > 1 && sample.time - recent[0].time > DROP_WINDOW + LEAST_SPAN) recent.shift();
    const before = recent.findLast(({ time }) => sample.time - time >= LEAST_SPAN);
    // A virtual clock that is held gives any number of samples of one moment.
    if (sample.time !== recent.at(-1)?.time) recent.push(sample);
    return {
      links: before ? linkRates(before, sample, graph) : [],
      drops: dropRates(recent[0], sample),
      frames: recentFrames(recent[0], sample),
    };
  }
}
