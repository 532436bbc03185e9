import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/processes.js';
import { shell, SUCCESS, typeCheck } from './project.js';

describe('rtpipe new', () => {
  it.each(['element', 'pipeline'])(
    'writes a starter %s that runs with nothing installed, and whose test passes',
    async (kind) => {
      const folder = scratchFolder();
      expect(
        await shell(`rtpipe new ${kind} first && rtpipe run first.json --virtual-time --duration 2s`, folder),
      ).toMatchObject(SUCCESS);
      const tested = await shell('npm install --prefer-offline --ignore-scripts && npm test', folder);
      expect(tested).toMatchObject({ ...SUCCESS, stdout: expect.stringMatching(/pass 1\b/) });
      expect(await typeCheck(folder)).toMatchObject({ ...SUCCESS, stdout: '' });
      writeFileSync(join(folder, 'first.json'), 'mine');
      expect(await shell(`rtpipe new ${kind} first`, folder)).toMatchObject({ status: 2 });
      expect(readFileSync(join(folder, 'first.json'), 'utf8')).toBe('mine');
    },
  );
});
