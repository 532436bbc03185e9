// Prints the Mbit/s that one core codes and recovers. Usage: fec-speed.ts PACKETS SECONDS
import { randomBytes } from 'node:crypto';
import {
  type Parity,
  parityBytes,
  readParity,
  recover,
  writeParities,
} from '../../src/features/repair/reed-solomon.js';
import { allocate } from '../../src/wire/bytes.js';

const PACKET_BYTES = 1200;

/** Codes a block, loses a quarter of it, and recovers that. */
function roundTrip(block: readonly Uint8Array[]): void {
  const payloads = Array.from({ length: block.length / 4 }, () => allocate(parityBytes(block)));
  writeParities(payloads, block);
  const arrived = block.map((packet, place) => (place % 4 === 0 ? undefined : packet));
  const [first] = recover(arrived, payloads.map(readParity) as Parity[]);
  if (Buffer.compare(first, block[0]) !== 0) throw new Error('FEC gave back another packet');
}

function megabitsPerSecond(packets: number, seconds: number): number {
  const block = Array.from({ length: packets }, () => new Uint8Array(randomBytes(PACKET_BYTES)));
  const before = process.cpuUsage();
  let blocks = 0;
  for (const endMs = performance.now() + 1000 * seconds; performance.now() < endMs; blocks++)
    roundTrip(block);
  const { user, system } = process.cpuUsage(before);
  return (8 * PACKET_BYTES * packets * blocks) / (user + system);
}

console.log(megabitsPerSecond(Number(process.argv[2]), Number(process.argv[3])));
