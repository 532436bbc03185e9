// Keeps out of the command line's memory the code that a run does not use.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Plugin } from 'esbuild';

/** Each element's module runs when its type is first named. Its file is named after the type. */
export const lazyElements: Plugin = {
  name: 'lazy-elements',
  setup(build) {
    build.onLoad({ filter: /src[/\\]app[/\\]built-in\.ts$/ }, () => {
      const exported = readFileSync('elements/index.ts', 'utf8').matchAll(/\{ (\w+) \} from '(.*)'/g);
      const entries = [...exported].map(
        ([, name, path]) => `['${basename(path, '.js')}', () => require('${path}').${name}]`,
      );
      return {
        contents: `export const BUILT_IN = new Map([${entries}]);`,
        loader: 'ts',
        resolveDir: 'elements',
      };
    });
  },
};

/** Bundles only the parts of zod that we call. A description's modules get all of it, from the installed package. */
export const shakenZod: Plugin = {
  name: 'shaken-zod',
  setup(build) {
    build.onResolve({ filter: /^zod$/ }, ({ path, importer }) =>
      importer.endsWith('provided-modules.ts') ? { path, external: true } : undefined,
    );
    // esbuild follows the members of a namespace only if it is imported as one.
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace("import { z } from 'zod'", "import * as z from 'zod'"),
      loader: 'ts',
    }));
  },
};
