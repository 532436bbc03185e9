import { mkdtempSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { inject } from 'vitest';
import { runToEnd } from '../support/processes.js';

export const installed = inject('installed' as never) as any;

/** Has the global install's `rtpipe`, and none of the checkout's tools. */
export const userEnv = {
  PATH: [
    installed.bin,
    ...process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules')),
  ].join(delimiter),
};

/** A new folder in a project that has the package installed. */
export function projectFolder(files = {}) {
  const folder = mkdtempSync(join(installed.project, 'work-'));
  for (const [name, text] of Object.entries<string>(files)) writeFileSync(join(folder, name), text);
  return folder;
}

export function shell(script, cwd, env = {}) {
  return runToEnd('bash', ['-ec', script], { cwd, env: { ...userEnv, ...env } });
}

export function typeCheck(folder, tsc = join(installed.project, 'node_modules/.bin/tsc')) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    skipLibCheck: true,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  return runToEnd(tsc, ['-p', '.'], { cwd: folder });
}

export function eventsIn(stdout) {
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

export const SUCCESS = { status: 0 };
