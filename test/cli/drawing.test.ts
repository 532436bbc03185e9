import { describe, expect, it } from 'vitest';
import { drawGraph } from '../../src/cli/graph.js';
import { eventLine } from '../../src/cli/reporters.js';
import { renderStreamTable } from '../../src/cli/stream-table.js';
import { jsonLine } from '../../src/cli/text.js';
import { createPipeline } from '../../src/index.js';

const NASTY = '<b>"]; x -> y \\ &amp; `#|';

describe('graphs', () => {
  const graph = async () => {
    const elements = {
      [NASTY]: { type: 'udp-source', bind: '127.0.0.1:5004' },
      rx: { type: 'rtp-receiver' },
    };
    return (
      await createPipeline({ elements, links: [`${NASTY} ! rx`, `rx.reply ! ${NASTY}.reply`] })
    ).graph();
  };

  it('draw bins as clusters and feedback as dashes in DOT, with names only in quoted labels', async () => {
    const dot = drawGraph(await graph(), 'dot');
    expect(dot).toContain('[label="<b>\\"]; x -> y \\\\ &amp;amp; `#|\\nudp-source\\nbind=127.0.0.1:5004"];');
    expect(dot).toMatch(/subgraph cluster_n\d+ {\n +label="rx \(rtp-receiver\)";/);
    expect(dot).toMatch(/label="out → reply", style=dashed/);
  });

  it('write every character that means something in Mermaid as an entity', async () => {
    expect(drawGraph(await graph(), 'mermaid')).toContain(
      '["#60;b#62;#34;#93;#59; x -#62; y #92; #38;amp#59; #96;#35;#124;<br>udp-source<br>',
    );
  });
});

describe('the terminal', () => {
  const escapes = '\x1b[2J\x9b\n';

  it('is never sent a control character from users’ text', () => {
    const event = { time: 1, element: escapes, type: 'x', level: 'info', message: escapes } as const;
    const texts = [
      eventLine(event),
      jsonLine(event),
      ...renderStreamTable([{ stream: escapes }], 5).split('\n'),
    ];
    expect(texts).toHaveLength(4);
    for (const text of texts) expect(text).not.toMatch(/\p{Cc}/u);
    expect(JSON.parse(jsonLine(event))).toEqual(event);
  });

  it('shows the streams in trouble when there is no room for all', () => {
    const rows = Array.from(
      { length: 50 },
      (_, index) => ({ stream: `s${index}`, bitsPerSecond: 2e6, breaker: 'ok' }) as any,
    );
    Object.assign(rows[40], { breaker: 'tripped', breakerRule: 'usability', lossFraction: 0.25 });
    expect(renderStreamTable(rows, 2).split('\n')).toEqual([
      'STREAM         RATE   LOSS  BREAKER',
      's40     2.00 Mbit/s  25.0%  tripped (usability)',
      's0      2.00 Mbit/s      -  ok',
      '… and 48 more',
    ]);
  });
});
