import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { rtpipe, scratchFolder } from '../support/processes.js';

function run(rows, ...args) {
  const file = join(scratchFolder(), 'trace.csv.gz');
  writeFileSync(file, gzipSync(['ssrc,seq,sent,received', ...rows].join('\n')));
  return rtpipe(['run', 'sbd-trace', '--set', `file=${file}`, '--json', ...args]);
}

describe('rtpipe run sbd-trace', () => {
  it('goes through ten minutes of trace on the virtual clock, unasked', async () => {
    // A fifth of the packets are lost, which is above p_l.
    const rows = Array.from({ length: 6001 }, (_, n) => `7,${n},${n / 10},${n % 5 ? n / 10 + 1 : ''}`);
    const { status, stdout } = await run(rows, '--set', 'method=rfc8382');
    const events = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(status).toBe(0);
    expect(events.findLast(({ type }) => type === 'sbd.groups')).toMatchObject({
      time: 599.9,
      groups: [[7]],
    });
  });

  it('exits with status 2 on a bad trace, naming the line and the value', async () => {
    const { status, stdout, stderr } = await run(['7,0,0.5,1', '7,1,soon,2']);
    expect(status).toBe(2);
    expect(stderr).toContain('trace.csv.gz:3: "sent" is "soon"');
    expect(stdout).not.toContain('sbd.groups');
  });
});
