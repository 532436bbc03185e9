import {
  createScanner,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import type { Location } from '../errors.js';
import { MAX_JSON_DEPTH } from './limits.js';
import type { Problems } from './problems.js';
import type { Path, Source } from './source.js';

const SYNTAX_MESSAGES: Readonly<Record<string, string>> = {
  InvalidSymbol: 'this is not JSON: text needs straight double quotes, and a comment starts with //',
  InvalidNumberFormat: 'this is not a number',
  PropertyNameExpected: 'expected a name in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected a colon',
  CommaExpected: 'expected a comma before this',
  CloseBraceExpected: 'expected a closing }',
  CloseBracketExpected: 'expected a closing ]',
  EndOfFileExpected: 'expected the file to end here',
  UnexpectedEndOfComment: 'this comment is never closed',
  UnexpectedEndOfString: 'this text has no closing quote',
  InvalidEscapeCharacter: 'a backslash in text is written twice',
};

function locator(text: string, file: string): (offset: number) => Location {
  const lineStarts = [0, ...[...text.matchAll(/\r\n?|\n/g)].map((match) => match.index + match[0].length)];
  return (offset) => {
    let [low, high] = [0, lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (lineStarts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { file, line: low + 1, column: offset - lineStarts[low] + 1 };
  };
}

/** The parser recurses, and its recovery can skip closing brackets, so depth is checked before and during it. */
function tooDeepAt(text: string): number | undefined {
  const scanner = createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length;) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()];
    if (first === '}' || first === ']') depth = Math.max(0, depth - 1);
    else if ((first === '{' || first === '[') && ++depth > MAX_JSON_DEPTH) return scanner.getTokenOffset();
  }
  return undefined;
}

function reportDuplicates(node: Node, at: (offset: number) => Location, problems: Problems): void {
  const firstOffsets = new Map<string, number>();
  for (const child of node.children ?? []) {
    const key = child.type === 'property' ? (child.children?.[0].value as string) : undefined;
    const first = key === undefined ? undefined : firstOffsets.get(key);
    if (first !== undefined) {
      const what = node.parent?.children?.[0].value === 'elements' ? 'element id' : 'key';
      problems.add(
        at(child.offset),
        `duplicate ${what} "${key}", first used on line ${at(first).line}`,
        'Rename one of them.',
      );
    } else if (key !== undefined) firstOffsets.set(key, child.offset);
    reportDuplicates(child, at, problems);
  }
}

/** An object's node, with its values by key once one has been looked up. */
type Indexed = Node & { valuesByKey?: Map<unknown, Node | undefined> };

/** Of duplicate keys the last one holds, as in the value. */
function childOf(node: Indexed | undefined, key: string | number): Node | undefined {
  if (node?.type !== 'object') return node?.children?.[key as number];
  node.valuesByKey ??= new Map(node.children?.map(({ children }) => [children?.[0].value, children?.[1]]));
  return node.valuesByKey.get(key);
}

function offsetOf(root: Node, path: Path, part: 'key' | number | undefined): number {
  const node = path.reduce(childOf, root);
  if (!node) return offsetOf(root, path.slice(0, -1), 'key');
  if (part === 'key' && node.parent?.type === 'property') return node.parent.offset;
  return typeof part === 'number' ? node.offset + 1 + part : node.offset;
}

/** Reads JSON that may have comments and trailing commas. It gives nothing if the syntax is wrong. */
export function jsonSource(
  text: string,
  name: string,
  folder: string,
  problems: Problems,
): Source | undefined {
  const at = locator(text, name);
  const tooDeep = (offset: number): never =>
    problems.refuse(at(offset), `nested deeper than the limit of ${MAX_JSON_DEPTH}`);
  const deepOffset = tooDeepAt(text);
  if (deepOffset !== undefined) tooDeep(deepOffset);
  const errors: ParseError[] = [];
  let root: Node | undefined;
  try {
    root = parseTree(text, errors, { allowTrailingComma: true });
  } catch {
    tooDeep(errors[0]?.offset ?? 0);
  }
  if (!root || errors.length > 0) {
    // What follows a syntax error is mostly its echo, so only each line's first is told.
    const lines = new Set<number | undefined>();
    for (const { error, offset } of errors.slice(0, 20)) {
      const code = printParseErrorCode(error);
      const message =
        text.trim() === ''
          ? 'the file is empty'
          : (SYNTAX_MESSAGES[code] ?? 'this is not valid in JSON text');
      if (!lines.has(at(offset).line)) problems.add(at(offset), message);
      lines.add(at(offset).line);
    }
    return undefined;
  }
  const tree = root;
  reportDuplicates(tree, at, problems);
  return { name, folder, value: getNodeValue(tree), locate: (path, part) => at(offsetOf(tree, path, part)) };
}
