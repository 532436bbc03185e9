// Loads descriptions, from objects and from files.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { createPipeline, DescriptionError } from '../../src/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { scratchFolder } from '../support/processes.js';
import { elements } from './elements.js';

export function write(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries<any>(files)) {
    writeFileSync(join(folder, name), content.elements ? JSON.stringify(content) : content);
  }
  return join(folder, Object.keys(files)[0]);
}

export async function problemsOf(source, options = {}) {
  const error = await createPipeline(source, { elements, ...options }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(DescriptionError);
  return error.problems;
}

export async function through(source, options = {}, item = 0) {
  const t = await testPipeline(source, { elements, ...options });
  t.push('in', item);
  return t.pull('out');
}

export const adder = (entry, rest = {}) => ({
  elements: { a: { type: 'add', ...entry } },
  inputs: { in: 'a' },
  outputs: { out: 'a' },
  ...rest,
});
