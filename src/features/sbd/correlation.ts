// Grouping by delay correlation. Flows in one queue see one delay curve, shifted by their path lag.
import { candidatePairs } from './candidates.js';
import { BIN_MS } from './delay-curve.js';
import { areSame, compare } from './likeness.js';
import type { QueueProbe } from './queue-probe.js';
import type { Shape } from './shape.js';
import { Effort, type Work } from './work.js';

/** A match must last this long, for two queues can move alike by chance. */
const CONFIRM_MS = 1400;
/** A flow that parts from its cluster's leader is compared with the leaders of this many parts at most. */
const MAX_PARTS_TRIED = 3;

export interface Probed {
  readonly probe: QueueProbe;
}

/** Members are compared only with the first, the leader, which keeps the cost linear. */
class Cluster<Flow> {
  /** The cluster it last matched, and since when it has had a match at every decision. */
  suitor: Cluster<Flow> | undefined = undefined;
  matchedSinceMs = Infinity;
  mergedInto: Cluster<Flow> | undefined = undefined;

  constructor(public members: Flow[]) {}

  get current(): Cluster<Flow> {
    return this.mergedInto ? (this.mergedInto = this.mergedInto.current) : this;
  }
}

function shapeOf({ probe }: Probed): Shape {
  return probe.shape as Shape;
}

export class CorrelationGrouper<Flow extends Probed> {
  private clusters: Cluster<Flow>[] = [];
  private readonly effort = new Effort();
  private readonly maxLagBins: number;

  constructor(
    maxLagMs: number,
    private readonly random: () => number,
  ) {
    this.maxLagBins = Math.ceil(maxLagMs / BIN_MS);
  }

  /** Groups the flows that are active now. */
  *group(flows: readonly Flow[], nowMs: number): Work<Flow[][]> {
    const unplaced = new Set<Flow>();
    for (const flow of flows) {
      flow.probe.update(nowMs);
      if (flow.probe.shape) unplaced.add(flow);
      if (this.effort.spend(flow.probe.shape ? 2 : 0.5)) yield;
    }
    const clusters: Cluster<Flow>[] = [];
    for (const cluster of this.clusters) {
      cluster.members = cluster.members.filter((flow) => unplaced.delete(flow));
      if (cluster.members.length > 0) yield* this.split(cluster, clusters);
      if (this.effort.spend(0.5)) yield;
    }
    for (const flow of unplaced) {
      if (shapeOf(flow).usable || flow.probe.bottlenecked) clusters.push(new Cluster([flow]));
      if (this.effort.spend(0.2)) yield;
    }
    yield* this.merge(
      clusters.filter(({ members }) => shapeOf(members[0]).usable),
      nowMs,
    );
    this.clusters = clusters.filter((cluster) => !cluster.mergedInto);
    return this.clusters
      .map(({ members }) => members)
      .filter((members) => members.some(({ probe }) => probe.bottlenecked));
  }

  /** Checks each member against the leader, and adds the parts that result to `clusters`. */
  private *split(cluster: Cluster<Flow>, clusters: Cluster<Flow>[]): Work {
    const [leader, ...others] = withClearestFirst(cluster.members);
    cluster.members = [leader];
    const parts = [cluster];
    for (const flow of others) {
      const home = parts.slice(0, MAX_PARTS_TRIED).find(({ members }) => this.staysWith(flow, members[0]));
      if (home) home.members.push(flow);
      else parts.push(new Cluster([flow]));
      if (this.effort.spend(Math.min(parts.length, MAX_PARTS_TRIED))) yield;
    }
    for (const part of parts) clusters.push(part);
  }

  private staysWith(flow: Flow, leader: Flow): boolean {
    const likeness = compare(shapeOf(flow), shapeOf(leader), this.maxLagBins);
    if (likeness === 'different') return false;
    flow.probe.accompany(likeness);
    leader.probe.accompany(likeness);
    return true;
  }

  private *merge(clusters: readonly Cluster<Flow>[], nowMs: number): Work {
    const suitors = clusters.map((cluster) => cluster.suitor);
    for (const cluster of clusters) cluster.suitor = undefined;
    for (const [index, suitor] of suitors.entries()) {
      if (suitor) this.court(clusters[index].current, suitor.current, nowMs);
      if (suitor && this.effort.spend(1)) yield;
    }
    const shapes = clusters.map(({ members }) => shapeOf(members[0]));
    for (const pair of candidatePairs(shapes, this.random)) {
      if (pair) this.court(clusters[pair[0]].current, clusters[pair[1]].current, nowMs);
      if (!pair || this.effort.spend(1)) yield;
    }
    for (const cluster of clusters) if (!cluster.suitor) cluster.matchedSinceMs = Infinity;
  }

  /** Merges two clusters if their leaders match, and both have had a match for long enough. */
  private court(a: Cluster<Flow>, b: Cluster<Flow>, nowMs: number): void {
    const ripe = nowMs - Math.max(a.matchedSinceMs, b.matchedSinceMs) >= CONFIRM_MS;
    if (a === b || b.members.length === 0 || (!ripe && a.suitor && b.suitor)) return;
    if (!areSame(shapeOf(a.members[0]), shapeOf(b.members[0]), this.maxLagBins)) return;
    [a.suitor, b.suitor] = [b, a];
    for (const cluster of [a, b]) cluster.matchedSinceMs = Math.min(cluster.matchedSinceMs, nowMs);
    if (!ripe) return;
    const [larger, smaller] = a.members.length >= b.members.length ? [a, b] : [b, a];
    for (const flow of smaller.members) larger.members.push(flow);
    smaller.mergedInto = larger;
  }
}

/** Moves to the front the member whose shape is the most complete and the least noisy. */
function withClearestFirst<Flow extends Probed>(members: readonly Flow[]): Flow[] {
  const blurOf = (shape: Shape): number =>
    shape.usable ? shape.noiseMs / (shape.to - shape.from) : Infinity;
  const clearest = members.reduce((best, flow) =>
    blurOf(shapeOf(flow)) < blurOf(shapeOf(best)) ? flow : best,
  );
  return [clearest, ...members.filter((flow) => flow !== clearest)];
}
