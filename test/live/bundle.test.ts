import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import * as elements from '../../elements/index.js';
import { rtpipe } from '../support/processes.js';

describe('the bundled command line', () => {
  it('gives the same run where Node may not compile strings', async () => {
    const args = ['run', 'rfc8867-5.1', '--virtual-time', '--duration', '5s', '--seed', '1', '--json'];
    const env = { ...process.env, NODE_OPTIONS: '--disallow-code-generation-from-strings' };
    const [usual, strict] = await Promise.all([rtpipe(args), rtpipe(args, { env })]);
    expect(usual.stdout).toContain('rate.target');
    expect([strict.status, strict.stdout]).toEqual([0, usual.stdout]);
  });

  it('finds every element by its type, though it loads each by the name of its file', async () => {
    const { stdout } = await rtpipe(['schema']);
    const missing = Object.values(elements).filter(({ name }) => !(name in JSON.parse(stdout).definitions));
    expect(missing).toEqual([]);
  });

  it("gives a description's modules zod's translations", async () => {
    const folder = mkdtempSync(join(tmpdir(), 'rtpipe-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const module = `import { z } from 'zod';
      throw new Error(z.string().safeParse(1, { error: z.locales.de().localeError }).error.issues[0].message);`;
    const description = { modules: ['./german.mjs'], elements: { source: { type: 'test-source' } } };
    writeFileSync(join(folder, 'german.mjs'), module);
    writeFileSync(join(folder, 'pipeline.json'), JSON.stringify(description));
    expect((await rtpipe(['validate', join(folder, 'pipeline.json')])).stderr).toContain('Ungültige Eingabe');
  });
});
