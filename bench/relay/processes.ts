import { type ChildProcess, execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { packageRoot } from '../../src/core/package-root.js';

const running = new Set<ChildProcess>();
let isCompiled = false;
/** Below the ephemeral range, so that no socket takes a port between our choosing and using it. */
let lastPort = 20_000 + 2 * (process.pid % 4000);

export function start(program: string, args: readonly string[], options: SpawnOptions = {}): ChildProcess {
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'], ...options });
  running.add(child.once('exit', () => running.delete(child)));
  return child;
}

export async function stop(children: Iterable<ChildProcess>): Promise<void> {
  const live = [...children].filter((child) => running.has(child));
  await Promise.all(live.map((child) => (child.kill('SIGKILL'), once(child, 'exit'))));
}

export function stopAll(): Promise<void> {
  return stop(running);
}

process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/** Compiles the load generator, and gives the program's path. */
export function loadGenerator(): string {
  const output = join(packageRoot, 'build', 'rtpload');
  if (isCompiled) return output;
  mkdirSync(join(packageRoot, 'build'), { recursive: true });
  execFileSync('cc', ['-O2', '-Wall', '-o', output, join(packageRoot, 'bench', 'rtpload.c')]);
  isCompiled = true;
  return output;
}

function isBound(port: number): boolean {
  const hex = port.toString(16).toUpperCase().padStart(4, '0');
  return new RegExp(`^ *\\d+: \\w+:${hex} `, 'm').test(readFileSync('/proc/net/udp', 'utf8'));
}

/** An even port that is free, as is the next one up. */
export function freePort(): number {
  do lastPort += 2;
  while (isBound(lastPort) || isBound(lastPort + 1));
  return lastPort;
}

export async function untilBound(port: number, child: ChildProcess): Promise<void> {
  while (!isBound(port)) {
    if (!running.has(child)) throw new Error(`${child.spawnfile} ended before it bound port ${port}`);
    await sleep(10);
  }
}
