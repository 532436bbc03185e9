// A graph has thousands of short lists. These are replaced, never changed, so that the empty ones can be one, the
// others need no spare room, and one can be gone through while it gains or loses a member.

export const NONE: readonly never[] = [];

export function plus<T>(list: readonly T[], member: T): readonly T[] {
  return list.concat([member]);
}

export function minus<T>(list: readonly T[], member: T): readonly T[] {
  const index = list.indexOf(member);
  if (index < 0) return list;
  return list.length === 1 ? NONE : list.toSpliced(index, 1);
}
