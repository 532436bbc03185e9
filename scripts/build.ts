// Builds dist/ and, where there is a C compiler, the socket addon.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';
import { buildAddon } from '../src/net/build-addon.js';
import { buildPages } from './build-page.js';
import { lazyElements, shakenZod } from './cli-plugins.js';
import { ES_MODULE_LIBRARIES } from './es-modules.js';
import { licencesOf } from './licences.js';

/**
 * Every command loads these, and as hundreds of files they take longer than all the rest of the start.
 * The command line therefore has its own copies. The library uses the application's.
 */
const BUNDLED_IN_CLI = ['rxjs', 'zod', 'commander', 'jsonc-parser', 'fastest-levenshtein'];
BUNDLED_IN_CLI.push(...ES_MODULE_LIBRARIES);

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: object };
const common = {
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
} satisfies BuildOptions;

function buildLibrary(): Promise<unknown> {
  return build({
    ...common,
    entryPoints: {
      index: 'src/index.ts',
      algorithms: 'src/algorithms.ts',
      elements: 'elements/index.ts',
      wire: 'src/wire/index.ts',
      inspector: 'src/inspector/index.ts',
      testing: 'src/testing/index.ts',
    },
    chunkNames: 'library/[name]-[hash]',
    packages: 'external',
  });
}

async function buildCli(): Promise<string[]> {
  await build({ ...common, entryPoints: { cli: 'src/cli/bin.ts' } });
  const { metafile } = await build({
    ...common,
    entryPoints: { 'cli/bundle': 'src/cli/main.ts' },
    // One script, since only a script can use V8's code cache. Its lazy parts still run only when asked for.
    format: 'cjs',
    splitting: false,
    outExtension: { '.js': '.cjs' },
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    external: Object.keys(dependencies).filter((name) => !BUNDLED_IN_CLI.includes(name)),
    // RxJS gives Node its ES5 build, which is slower for every packet.
    alias: { rxjs: './node_modules/rxjs/dist/esm' },
    mainFields: ['module', 'main'],
    // The wrapper that a module gets. Adding it at each start would copy the whole text.
    banner: { js: '(function (module, require, bundleUrl) {' },
    footer: { js: '})' },
    minifyWhitespace: true,
    metafile: true,
    plugins: [lazyElements, shakenZod],
  });
  // esbuild leaves regular expressions as they are, and one wide letter makes V8 keep all the text at two bytes each.
  const escape = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(
    'dist/cli/bundle.cjs',
    readFileSync('dist/cli/bundle.cjs', 'utf8').replace(/[\u0080-\uffff]/g, escape),
  );
  return Object.keys(metafile.inputs);
}

for (const folder of ['cli', 'library', 'browser'])
  rmSync(`dist/${folder}`, { recursive: true, force: true });
const [bundled] = await Promise.all([buildCli(), buildLibrary(), buildPages()]);
writeFileSync('dist/LICENSES.txt', licencesOf(bundled));
const addon = buildAddon();
if (!addon.ok) console.error(`${addon.message}\nrtpipe will use node:dgram instead.`);
execFileSync(process.execPath, ['--import', 'tsx', 'scripts/warm-cache.ts'], {
  stdio: ['ignore', 'ignore', 'inherit'],
});
