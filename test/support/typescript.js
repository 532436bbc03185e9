// Lets Node itself import the sources, for `node --import`. Simulations run far slower under Vite's module
// runner, which reads every import through a getter, and under tsx, which names every closure as it is made.
import { existsSync, readFileSync } from 'node:fs';
import { register } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isMainThread } from 'node:worker_threads';

// Node loads this file once more, on a thread of its own, for the hooks below.
if (isMainThread) register(import.meta.url);

const isTypeScript = (url) => /^file:[^?]*\.ts(\?|$)/.test(url);

/** A source names another by what it would be compiled to. */
export function resolve(specifier, context, next) {
  if (!/^\..*\.js(\?|$)/.test(specifier) || !isTypeScript(context.parentURL)) return next(specifier, context);
  const source = new URL(specifier.replace(/js(?=\?|$)/, 'ts'), context.parentURL);
  return existsSync(source) ? { url: source.href, shortCircuit: true } : next(specifier, context);
}

export async function load(url, context, next) {
  if (!isTypeScript(url)) return next(url, context);
  const { transform } = await import('esbuild');
  const sourcefile = fileURLToPath(url);
  const { code } = await transform(readFileSync(sourcefile, 'utf8'), {
    loader: 'ts',
    target: 'node20',
    sourcefile,
    sourcemap: 'inline',
    sourcesContent: false,
    // As in tsconfig.json.
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
  });
  return { format: 'module', source: code, shortCircuit: true };
}
