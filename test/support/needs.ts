// Conditions for `it.skipIf`. With RTPIPE_NO_SKIPS set, as .ci/run does once it has installed
// everything, a missing program is a failure instead of a skip.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export function findProgram(name: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
}

export function lacks(...programs: string[]): boolean {
  const missing = programs.filter((name) => !findProgram(name));
  if (missing.length > 0 && process.env.RTPIPE_NO_SKIPS) {
    throw new Error(`Not installed: ${missing.join(', ')}`);
  }
  return missing.length > 0;
}

export function lacksNamespaces() {
  return lacks('unshare', 'ip') || spawnSync('unshare', ['-n', 'true']).status !== 0;
}

export function sharedPath(path = '') {
  return fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));
}

export const lacksShared = !existsSync(sharedPath('third-party'));
