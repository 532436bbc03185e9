// What the command line makes of custom elements that misbehave.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { rtpipe, scratchFolder } from '../support/processes.js';

function moduleThat(body) {
  const file = join(scratchFolder(), 'mine.cjs');
  writeFileSync(
    file,
    `const { anyFormat, defineElement } = require('rtpipe');
     console.log('loading');
     exports.mine = defineElement({
       name: 'mine', description: 'Misbehaves', inputs: { in: anyFormat },
       run(inputs, options, context) { context.onClose(() => console.log('closed')); ${body} },
     });`,
  );
  return file;
}

describe('a custom element in rtpipe launch --json', () => {
  it.each([
    ['throws from a timer of its own', 'setInterval(() => { throw new Error("boom"); }, 20);'],
    ['leaves a rejection unhandled', 'Promise.reject(new Error("boom"));'],
  ])('ends the run in good order if it %s, and its logging stays off standard output', async (_, body) => {
    const args = ['launch', '--json', '--module', moduleThat(body), 'test-source ! mine'];
    const { status, stdout, stderr } = await rtpipe(args);
    const events = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(events.slice(-2)).toMatchObject([{ type: 'element.failed' }, { reason: 'failure' }]);
    expect(stderr).toMatch(/closed\nrtpipe: an exception that no element caught: boom\n.*mine\.cjs/);
    expect(status).toBe(1);
  });
});

describe('rtpipe launch', () => {
  it('discards what reaches an app-sink, and reads the environment in --set', async () => {
    const line = 'test-source name=a media=audio ! app-sink';
    const args = ['launch', '--json', '--virtual-time', '--set', 'a.duration=${env:LONG}', line];
    const { status, stdout } = await rtpipe(args, { env: { LONG: '60s' } });
    expect(JSON.parse(stdout.trim().split('\n').at(-1))).toMatchObject({
      reason: 'end of input',
      time: expect.closeTo(60, 0),
    });
    expect(status).toBe(0);
  });
});
