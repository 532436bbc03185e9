#!/usr/bin/env node
import { loadBundle } from './bundle.js';

await loadBundle(new URL('cli/bundle.cjs', import.meta.url)).main(process.argv.slice(2));
