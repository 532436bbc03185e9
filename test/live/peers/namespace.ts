import { readlinkSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { expect } from 'vitest';
import { runToEnd, start, until } from '../../support/processes.js';
import { scriptCommand } from '../../support/scripts.js';

/** A network namespace. It has no name, and lasts only as long as the processes in it, which end with the test. */
export async function namespace() {
  const { child } = start('unshare', ['-n', 'cat'], { stdio: 'pipe' });
  await until(() => readlinkSync(`/proc/${child.pid}/ns/net`) !== readlinkSync('/proc/self/ns/net'));
  const enter = ['-t', String(child.pid), '-n'];

  /** Runs one of this folder's scripts, which takes JSON and prints lines of it. */
  function script(name, argument, env = {}) {
    const end = start(
      'nsenter',
      [...enter, ...scriptCommand(`live/peers/${name}`), JSON.stringify(argument)],
      {
        stdio: 'pipe',
        env,
      },
    );
    const lines = [];
    createInterface(end.child.stdout).on('line', (line) => lines.push(JSON.parse(line)));
    const waitFor = (probe) =>
      until(
        () => probe(lines),
        () => `${probe}: ${end.stdout.slice(-1500)}${end.stderr}`,
      );
    return Object.assign(end, { lines, waitFor });
  }

  return {
    pid: child.pid,
    script,
    async shell(commands) {
      const { status, stderr } = await runToEnd('nsenter', [...enter, 'sh', '-ec', commands]);
      expect(status, stderr).toBe(0);
    },
    async run(description) {
      const end = script('queue-end.ts', description);
      await end.waitFor((lines) => lines.some(({ type }) => type === 'pipeline.ready'));
      return end;
    },
  };
}
