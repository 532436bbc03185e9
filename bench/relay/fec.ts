// What FEC's coding costs: 25% overhead, with every parity needed.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { against, printTable } from './figures.js';
import type { Settings } from './settings.js';

const BLOCK_PACKETS = [16, 64];

/** In a process of its own, since each process chooses its arithmetic once. */
function megabitsPerSecond(path: string, packets: number, seconds: number): number {
  const script = fileURLToPath(new URL('fec-speed.ts', import.meta.url));
  const args = ['--import', 'tsx', script, String(packets), String(seconds)];
  return Number(execFileSync(process.execPath, args, { env: { ...process.env, RTPIPE_SOCKETS: path } }));
}

export async function fec({ seconds = 2 }: Settings): Promise<void> {
  const rows = ['native', 'dgram'].map((path) => {
    const target = path === 'native' ? { atLeast: 100 } : undefined;
    const cells = BLOCK_PACKETS.map((packets) =>
      against(megabitsPerSecond(path, packets, seconds), target, 0),
    );
    return [path === 'native' ? 'with the addon' : 'without', ...cells];
  });
  printTable(
    'Mbit/s of media that one core codes and recovers, at 25% overhead',
    ['', ...BLOCK_PACKETS.map((packets) => `blocks of ${packets}`)],
    rows,
  );
}
