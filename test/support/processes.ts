// Real processes and sockets for the live tests. What a test starts here is ended when the test finishes.
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { afterTest } from './cleanup.js';

export const cliPath = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

export const local = (port) => `127.0.0.1:${port}`;

/** The arguments in a command line that has no quotes. */
export const words = (line) => line.trim().split(/\s+/);

/** Polls until `probe` gives something truthy, and gives that. */
export async function until(probe, what = String(probe), timeoutMs = 45_000) {
  for (const endMs = Date.now() + timeoutMs; Date.now() < endMs; await sleep(20)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Timed out waiting for ${typeof what === 'function' ? what() : what}`);
}

export function start(program, args, options = {}) {
  const child = spawn(program, args, {
    stdio: ['ignore', 'pipe', 'pipe'],
    ...options,
    env: { ...process.env, ...options.env },
  });
  const running = {
    child,
    stdout: '',
    stderr: '',
    /** The exit status, or the signal that ended it. */
    exited: once(child, 'close').then(([status, signal]) => status ?? signal),
    stop(signal = 'SIGINT') {
      child.kill(signal);
      return running.exited;
    },
  };
  child.stdout?.setEncoding('utf8').on('data', (text) => (running.stdout += text));
  child.stderr?.setEncoding('utf8').on('data', (text) => (running.stderr += text));
  afterTest(() => running.stop('SIGKILL'));
  return running;
}

export async function runToEnd(program, args, options = {}) {
  const running = start(program, args, options);
  const status = await running.exited;
  return { status, stdout: running.stdout, stderr: running.stderr };
}

/** Runs the built CLI to its end. */
export function rtpipe(args, options = {}) {
  return runToEnd(process.execPath, [cliPath, ...args], options);
}

/** Starts `rtpipe run NAME --json` with these params, and waits until it is ready. */
export async function runPipeline(name, params = {}, { args = [], ...options } = {}) {
  const sets = Object.entries(params).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
  const running = start(process.execPath, [cliPath, 'run', name, '--json', ...sets, ...args], options);
  const events = [];
  createInterface(running.child.stdout).on('line', (line) => events.push(JSON.parse(line)));
  const event = (type, matches: (event: any) => unknown = () => true) =>
    until(
      () => {
        const found = events.find((each) => each.type === type && matches(each));
        if (!found && running.child.exitCode !== null)
          throw new Error(`${name} ended before ${type}: ${running.stderr}`);
        return found;
      },
      () => `${type} from ${name}. Its last output: ${running.stdout.slice(-2000)}`,
    );
  await event('pipeline.ready');
  return Object.assign(running, { events, event });
}

async function bind(port, host) {
  const socket = createSocket(host.includes(':') ? 'udp6' : 'udp4').bind(port, host);
  await once(socket, 'listening');
  return socket;
}

// A port is free again between its check and its use. So each worker has a range of its own, and goes through it in turn.
const PORTS_PER_WORKER = 3000;
const LOWEST_PORT = 10_000 + PORTS_PER_WORKER * (Number(process.env.VITEST_POOL_ID ?? 0) % 7);
let portsTaken = 2 * randomInt(PORTS_PER_WORKER / 2);

/** The first of `count` free UDP ports in a row. It is even, and below the range the kernel hands out itself. */
export async function freePorts(count = 2) {
  for (;;) {
    if (portsTaken + count > PORTS_PER_WORKER) portsTaken = 0;
    const first = LOWEST_PORT + portsTaken;
    portsTaken += count + (count % 2);
    const tries = await Promise.allSettled(
      Array.from({ length: count }, (_, index) => bind(first + index, '0.0.0.0')),
    );
    await Promise.all(tries.map((each) => each.status === 'fulfilled' && once(each.value.close(), 'close')));
    if (tries.every((each) => each.status === 'fulfilled')) return first;
  }
}

/** A loopback socket that keeps what it receives. */
export async function udpPeer(port = 0, host = '127.0.0.1') {
  const socket = await bind(port, host);
  const received = [];
  socket.on('message', (data, from) => received.push({ data, port: from.port, atMs: performance.now() }));
  afterTest(() => socket.close());
  return { socket, received, port: socket.address().port, send: (data, to) => socket.send(data, to, host) };
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rtpipe-test-'));
  afterTest(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Waits until another program has bound a UDP port. Trying to bind it could take it from that program. */
export function untilBound(port) {
  const entry = new RegExp(`^ *\\d+: \\w+:${port.toString(16).padStart(4, '0')} `, 'im');
  const tables = ['/proc/net/udp', '/proc/net/udp6'].filter((path) => existsSync(path));
  if (tables.length === 0) return sleep(3000);
  return until(
    () => tables.some((path) => entry.test(readFileSync(path, 'utf8'))),
    `port ${port} to be bound`,
  );
}
