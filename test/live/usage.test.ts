import { describe, expect, it } from 'vitest';
import { rtpipe } from '../support/processes.js';

describe('a mistake on the command line', () => {
  it.each([
    [['run', 'sender', '--listen', '127.0.0.1:5004'], '--set NAME=VALUE'],
    [['run', 'sender', 'listen=127.0.0.1:5004'], '--set NAME=VALUE'],
    [['run', 'sender', '--duraton', '1s'], 'Did you mean --duration?'],
    [['run', 'test-source ! app-sink'], 'rtpipe launch'],
  ])('such as %j is answered with what would be right', async (args, remedy) => {
    const { status, stderr } = await rtpipe(args);
    expect([status, stderr.trimEnd().split('\n').at(-1)]).toEqual([2, expect.stringContaining(remedy)]);
  });
});
