import { readdirSync, readFileSync } from 'node:fs';

export const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];

/** A page's fenced blocks. A comment before one can mark it: `file: NAME`, `run` or `recipe`. */
export function snippetsOf(page) {
  const blocks = readFileSync(page, 'utf8').matchAll(/(?:<!-- ([^\n]*) -->\s+)?^```(\w*)\n(.*?)^```$/gms);
  return [...blocks].map(([, mark = '', language, text]) => ({
    page,
    language,
    text,
    mark,
    file: /^file: (.*)/.exec(mark)?.[1],
  }));
}

/** A shell block's commands, with continued lines joined and comments left out. */
export function commandsOf(text) {
  return text
    .replaceAll('\\\n', ' ')
    .split('\n')
    .map((line) => line.replace(/(^|\s)#.*/, '').trim())
    .filter(Boolean);
}
