import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { RealClock } from '../../src/core/clock/real.js';
import { realSockets } from '../../src/net/provider.js';
import { type Address, makeAddress } from '../../src/wire/index.js';
import { runPipeline } from '../relay/pipeline.js';
import { freePort, stop } from '../relay/processes.js';
import type { Rig } from './rig.js';

const STUCK_MS = 30_000;

function hasUnread(addresses: readonly Address[]): boolean {
  const rows = readFileSync('/proc/net/udp', 'utf8').matchAll(/^ *\d+: \w+:(\w+) \S+ \w+ \w+:0*[1-9A-F]/gm);
  return [...rows].some(([, hex]) => addresses.some(({ port }) => port === parseInt(hex, 16)));
}

/** Each pipeline is a process of the built command, on loopback. It needs Linux. */
export function liveRig(): Rig {
  return {
    clock: new RealClock(),
    sockets: realSockets(),
    batch: 400,
    freeAddress: () => makeAddress('127.0.0.1', freePort()),
    wait: (durationMs) => sleep(durationMs),
    async drained(addresses) {
      const endMs = performance.now() + STUCK_MS;
      do await sleep(1);
      while (hasUnread(addresses) && performance.now() < endMs);
      if (performance.now() >= endMs) throw new Error('A pipeline has stopped reading');
    },
    async start(name, set) {
      const { child, events, ask } = await runPipeline(name, { set, probed: true });
      return {
        events,
        measure: async () => ({
          liveBytes: await ask('liveBytes'),
          peakResidentBytes: await ask('peakResidentBytes'),
          handles: readdirSync(`/proc/${child.pid}/fd`).length + (await ask('activeResources')),
        }),
        async stop() {
          if (child.exitCode !== null || child.signalCode !== null) throw new Error(`${name} has crashed`);
          await stop([child]);
        },
      };
    },
  };
}
