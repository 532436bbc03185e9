// The score: F1 over all pairs of flows in all decisions.
import type { PipelineEvent } from '../../src/core/events.js';

export interface Decision {
  readonly timeMs: number;
  readonly groups: readonly (readonly number[])[];
}

export interface Score {
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
}

export function decisionsOf(events: readonly PipelineEvent[]): Decision[] {
  return events
    .filter(({ type }) => type === 'sbd.groups')
    .map(({ time, groups }) => ({ timeMs: time * 1000, groups: groups as number[][] }));
}

function countPairs(size: number): number {
  return (size * (size - 1)) / 2;
}

export function scoreDecisions(
  decisions: readonly Decision[],
  truthAt: (timeMs: number) => Decision['groups'],
): Score {
  let [right, predicted, actual] = [0, 0, 0];
  for (const { timeMs, groups } of decisions) {
    const truth = truthAt(timeMs);
    const queueOf = new Map(truth.flatMap((group, queue) => group.map((flow) => [flow, queue] as const)));
    for (const group of truth) actual += countPairs(group.length);
    for (const group of groups) {
      predicted += countPairs(group.length);
      const seen = new Map<number, number>();
      for (const queue of group.flatMap((flow) => queueOf.get(flow) ?? [])) {
        right += seen.get(queue) ?? 0;
        seen.set(queue, (seen.get(queue) ?? 0) + 1);
      }
    }
  }
  return { precision: right / predicted, recall: right / actual, f1: (2 * right) / (predicted + actual) };
}
