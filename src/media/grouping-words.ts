import type { BottleneckGroup } from './control.js';

const [GROUPS_NAMED, STREAMS_NAMED] = [4, 6];

/** Streams must be in the same order in both. */
export function isSameGrouping(a: readonly BottleneckGroup[], b: readonly BottleneckGroup[]): boolean {
  return (
    a.length === b.length &&
    a.every(
      ({ id, streams }, index) =>
        id === b[index].id &&
        streams.length === b[index].streams.length &&
        streams.every((stream, at) => stream === b[index].streams[at]),
    )
  );
}

function listed<Item>(items: readonly Item[], limit: number, name: (item: Item) => string): string[] {
  const named = items.slice(0, limit).map(name);
  return items.length > limit ? [...named, `and ${items.length - limit} more`] : named;
}

function describeGroup({ id, streams }: BottleneckGroup): string {
  const ssrcs = listed(streams, STREAMS_NAMED, (stream) => String(stream.ssrc)).join(', ');
  return streams.length > 1
    ? `SSRCs ${ssrcs} share bottleneck ${id}`
    : `SSRC ${ssrcs} is alone in bottleneck ${id}`;
}

/** One line, however many streams there are. */
export function describeGrouping(groups: readonly BottleneckGroup[]): string {
  return listed(groups, GROUPS_NAMED, describeGroup).join('; ') || 'No stream crosses a bottleneck';
}
