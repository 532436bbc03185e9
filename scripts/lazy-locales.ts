import type { Plugin } from 'esbuild';
import { z } from 'zod';

const PACKAGE = 'zod/v4/locales';

/** Zod's translations would be a fifth of the bundled command line. One that is called for is loaded then. */
export const lazyLocales: Plugin = {
  name: 'lazy-locales',
  setup(build): void {
    build.onResolve({ filter: /^zod\/v4\/locales$/ }, () => ({ path: PACKAGE, external: true }));
    build.onLoad({ filter: /zod[/\\]v4[/\\]locales[/\\]index\.js$/ }, () => ({
      contents: Object.keys(z.locales)
        .map((name) => `export const ${name} = () => require('${PACKAGE}').${name}();`)
        .join('\n'),
    }));
  },
};
