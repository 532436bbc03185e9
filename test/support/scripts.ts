import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const commands = new Map<string, string[]>();

/** The command that runs a script, by its path under test/. It is bundled, since the sources take seconds to load. */
export function scriptCommand(name) {
  if (!commands.has(name)) {
    const pathTo = (path) => fileURLToPath(new URL(path, import.meta.url));
    const outfile = pathTo(`../../build/scripts/${process.env.VITEST_POOL_ID}/${name}.mjs`);
    const kind = { platform: 'node', format: 'esm', target: 'node20', packages: 'external' } as const;
    buildSync({ entryPoints: [pathTo(`../${name}`)], outfile, bundle: true, ...kind });
    commands.set(name, [process.execPath, outfile]);
  }
  return commands.get(name);
}

/** The arguments of `unshare` that run a script in a network namespace of its own, after the shell's `setup`. */
export function inNamespace(setup, script, options) {
  return ['-n', 'sh', '-c', `${setup} && exec "$@"`, 'sh', ...scriptCommand(script), JSON.stringify(options)];
}
