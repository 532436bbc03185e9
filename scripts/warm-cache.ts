// Runs the built command line on emulated sockets, and saves the bytecode of all that it compiled on the way.
import { writeFileSync } from 'node:fs';
import v8 from 'node:v8';
import { loadBundle } from '../src/cli/bundle.js';

// A cache is good only for the flags that it was made under.
v8.setFlagsFromString = (): void => undefined;

// A finished command ends its process after a moment, which on a busy machine is before the next has run.
process.exit = (() => undefined) as typeof process.exit;

const { main, script, cachePath } = loadBundle(new URL('../dist/cli/bundle.cjs', import.meta.url));
const settings = ['--set', 'listen=127.0.0.1:0', '--set', 'to=127.0.0.1:9'];
for (const name of ['sender', 'receiver'])
  await main(['run', name, '--virtual-time', '--duration', '1ms', ...settings]);
const brief = ['--virtual-time', '--duration', '1ms'];
await main(['send', 'rtp://127.0.0.1:5004', 'rtp://127.0.0.1:9', ...brief]);
await main(['receive', 'rtp://127.0.0.1:5004', 'rtp://127.0.0.1:9', ...brief]);
writeFileSync(cachePath, script.createCachedData());
