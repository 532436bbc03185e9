// Runs the built command line once, and saves the bytecode of all that it compiled on the way.
import { writeFileSync } from 'node:fs';
import { loadBundle } from '../src/cli/bundle.js';

const { main, script, cachePath } = loadBundle(new URL('../dist/cli/bundle.cjs', import.meta.url));
// Not `run`: it changes V8's flags, and a cache is good only for the flags it was made under.
await main(['validate', 'sender', 'receiver', '--set', 'listen=127.0.0.1:0', '--set', 'to=127.0.0.1:9']);
writeFileSync(cachePath, script.createCachedData());
