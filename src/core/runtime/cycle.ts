interface Vertex {
  readonly id: string;
  readonly receivers: Iterable<Vertex>;
}

/** The ids on a shortest way from an element round to itself. */
export function cycleThrough(start: Vertex): string[] {
  const paths = new Map([[start, [start.id]]]);
  for (const [vertex, path] of paths) {
    for (const next of vertex.receivers) {
      if (next === start) return [...path, start.id];
      if (!paths.has(next)) paths.set(next, [...path, next.id]);
    }
  }
  return [start.id];
}
