import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacks } from '../support/needs.js';
import { scratchFolder } from '../support/processes.js';
import { eventsIn, shell, SUCCESS } from './project.js';
import { cannotBeNative, expectWorkingLibrary, socketPaths } from './working.js';

describe('the package, installed from a git URL', () => {
  it.skipIf(cannotBeNative || lacks('git'))(
    'runs the demo on the native path, and imports with types',
    { timeout: 300_000 },
    async () => {
      const folder = scratchFolder();
      writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
      const install = `npm install --prefer-offline git+file://${process.cwd()} @types/node@20`;
      expect(await shell(install, folder)).toMatchObject(SUCCESS);
      const { stdout } = await shell('npx rtpipe run demo --json --duration 2s', folder);
      expect(socketPaths(eventsIn(stdout))).toEqual(new Set(['native']));
      await expectWorkingLibrary(folder);
    },
  );
});
