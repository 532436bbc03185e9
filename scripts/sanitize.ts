// Runs the addon's tests with it built under AddressSanitizer and UndefinedBehaviorSanitizer.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from '../src/net/build-addon.js';
import { packageRoot } from '../src/core/package-root.js';

const folder = join(packageRoot, 'build/sanitize');
const output = join(folder, 'rtpipe.node');
const FLAGS = [
  '-g',
  '-O1',
  '-fno-omit-frame-pointer',
  '-fsanitize=address,undefined',
  '-fno-sanitize-recover=all',
];

/** Node itself is not instrumented, so the runtimes must be loaded ahead of it. */
function runtimes(): string {
  const find = (name: string): string =>
    execFileSync('cc', [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();
  return ['libasan.so', 'libstdc++.so.6'].map(find).join(':');
}

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
const built = buildAddon({ output, extraFlags: FLAGS });
if (!built.ok) throw new Error(built.message);

// Reports go to files, so that one from a child process or a worker cannot be missed.
const log = `log_path=${join(folder, 'report')}`;
const { status } = spawnSync(
  process.execPath,
  ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/support/sanitize.config.ts'],
  {
    cwd: packageRoot,
    stdio: 'inherit',
    env: {
      ...process.env,
      RTPIPE_ADDON: output,
      SANITIZER_RUNTIMES: runtimes(),
      ASAN_OPTIONS: `${log}:detect_leaks=0`,
      UBSAN_OPTIONS: `${log}:print_stacktrace=1`,
    },
  },
);
const reports = readdirSync(folder).filter((name) => name.startsWith('report'));
for (const name of reports) console.error(readFileSync(join(folder, name), 'utf8'));
console.log(`${reports.length} sanitizer reports`);
process.exitCode = status === 0 && reports.length === 0 ? 0 : 1;
