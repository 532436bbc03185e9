// Builds dist/ and, where there is a C compiler, the socket addon.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import { buildPages } from './build-page.js';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: {
    index: 'src/index.ts',
    testing: 'src/testing/index.ts',
    inspector: 'src/inspector/index.ts',
    cli: 'src/cli/main.ts',
  },
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
});
await buildPages();
