export const HIDDEN = '[hidden]';

/** Makes a function that hides these values wherever they stand in a text. */
export function redactor(values: Iterable<string>): (text: string) => string {
  const patterns = [...values]
    .filter((value) => value !== '')
    .sort((a, b) => b.length - a.length)
    .map((value) => {
      const literal = value.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      // A value as short as `1` would otherwise eat into every number and word.
      return value.length < 8 ? `(?<![\\w.])${literal}(?!\\w|\\.\\d)` : literal;
    });
  if (patterns.length === 0) return (text) => text;
  const pattern = new RegExp(patterns.join('|'), 'g');
  return (text) => text.replace(pattern, HIDDEN);
}
