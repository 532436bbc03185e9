// Runs the targets of test/fuzz/targets under Jazzer.js (libFuzzer): npm run fuzz -- [--seconds N] [target...]
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { buildSync } from 'esbuild';
import { packageRoot } from '../src/core/package-root.js';
import type { Target } from '../test/fuzz/target.js';
import { ES_MODULE_LIBRARIES } from './es-modules.js';

const FUZZER = '@jazzer.js/core@4.0.0';
/** One input may take this long, however busy the machine. */
const TIMEOUT_MS = 10_000;
const targetsFolder = join(packageRoot, 'test/fuzz/targets');
const workFolder = join(packageRoot, 'build/fuzz');

/** The fuzzer is a hundred packages and a native library, so only those who fuzz install it. */
function installFuzzer(): string {
  const prefix = join(workFolder, 'fuzzer');
  const cli = join(prefix, 'node_modules/@jazzer.js/core/dist/cli.js');
  if (!existsSync(cli))
    execFileSync('npm', ['install', '--prefix', prefix, '--ignore-scripts', FUZZER], { stdio: 'inherit' });
  return cli;
}

/** Jazzer's library needs glibc 2.38. On an older system, Node is run on conda-forge's. */
function nodeCommand(): string[] {
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  if (Number(header.glibcVersionRuntime?.split('.')[1] ?? Infinity) >= 38) return [process.execPath];
  const prefix = join(workFolder, 'glibc');
  const libraries = join(prefix, 'x86_64-conda-linux-gnu/sysroot/lib64');
  const create = ['create', '-qy', '-p', prefix, '-c', 'conda-forge', 'sysroot_linux-64>=2.39', 'libstdcxx'];
  if (!existsSync(libraries) && spawnSync('micromamba', create, { stdio: 'inherit' }).status !== 0)
    throw new Error('The fuzzer needs glibc 2.38 or, on x64, micromamba to install it');
  const loader = join(libraries, 'ld-linux-x86-64.so.2');
  return [loader, '--library-path', `${libraries}:${join(prefix, 'lib')}`, process.execPath];
}

/** One CommonJS file holds all of our code that the target uses, and only that file is instrumented. */
function bundle(name: string, outfile: string): Target {
  const contents = `
    import { writeFileSync } from 'node:fs';
    import { target } from './${name}.js';
    export { target };
    export const fuzz = target.check;
    const note = () => writeFileSync('cpu', String(process.cpuUsage().user + process.cpuUsage().system));
    if (process.env.RTPIPE_FUZZING) process.on('exit', note);`;
  buildSync({
    stdin: { contents, resolveDir: targetsFolder },
    ...{ outfile, bundle: true, platform: 'node', packages: 'external', logLevel: 'error' },
    alias: Object.fromEntries(ES_MODULE_LIBRARIES.map((name) => [name, `./node_modules/${name}/index.js`])),
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(outfile)) },
  });
  return (createRequire(import.meta.url)(outfile) as { target: Target }).target;
}

/** Says whether the target ran its time with no finding. The corpus is kept for the next run. */
function fuzz([program, ...start]: string[], name: string, seconds: number): boolean {
  const folder = join(workFolder, name);
  mkdirSync(join(folder, 'corpus'), { recursive: true });
  const target = bundle(name, join(folder, 'instrumented.cjs'));
  target.seeds().forEach((seed, i) => writeFileSync(join(folder, 'corpus', `seed-${i}`), seed));
  const flags = [
    '--includes',
    'instrumented.cjs',
    '--disableBugDetectors',
    '.*',
    '--timeout',
    String(TIMEOUT_MS),
  ];
  if (target.check(Buffer.of()) === undefined) flags.push('--sync');
  const libFuzzerFlags = [`-max_total_time=${seconds}`, `-max_len=${target.maxBytes}`];
  if (target.words) {
    const escaped = (word: string): string => Buffer.from(word).toString('hex').replace(/../g, '\\x$&');
    writeFileSync(
      join(folder, 'words'),
      [...new Set(target.words)].map((word) => `"${escaped(word)}"\n`).join(''),
    );
    libFuzzerFlags.push('-dict=words');
  }
  const { status, stderr } = spawnSync(
    program,
    [...start, 'instrumented.cjs', 'corpus', ...flags, '--', ...libFuzzerFlags],
    { cwd: folder, env: { ...process.env, RTPIPE_FUZZING: '1' }, encoding: 'utf8', maxBuffer: 2 ** 28 },
  );
  const done = /#(\d+)\s+DONE\s+cov: (\d+) ft: \d+ corp: (\d+)/.exec(stderr);
  if (status !== 0 || !done) {
    console.log(
      `${name}: FAILED. The input is in ${folder}\n${stderr.replace(/^(#\d|0x).*\n/gm, '').slice(-3000)}`,
    );
    return false;
  }
  const cpuSeconds = Math.round(Number(readFileSync(join(folder, 'cpu'), 'utf8')) / 1e6);
  console.log(
    `${name}: ${done[1]} inputs, ${done[2]} edges, ${done[3]} kept, ${cpuSeconds} s of CPU in ${seconds} s`,
  );
  return true;
}

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string', default: '300' } },
  allowPositionals: true,
});
const all = readdirSync(targetsFolder).map((file) => file.replace(/\.ts$/, ''));
const seconds = Number(values.seconds);
if (!Number.isInteger(seconds) || seconds < 1 || positionals.some((name) => !all.includes(name))) {
  console.error(`Usage: npm run fuzz -- [--seconds N] [${all.join(' ')}]`);
  process.exit(2);
}
const jazzer = [...nodeCommand(), installFuzzer()];
for (const name of positionals.length > 0 ? positionals : all)
  if (!fuzz(jazzer, name, seconds)) process.exitCode = 1;
