import { describe, expect, it } from 'vitest';
import { drawGraph } from '../../src/cli/graph.js';
import { eventLine } from '../../src/cli/reporters.js';
import { renderStreamTable } from '../../src/cli/stream-table.js';
import { jsonLine } from '../../src/cli/text.js';
import { renderScreen } from '../../src/cli/top-screen.js';
import { createPipeline } from '../../src/index.js';
import { SampleWindow } from '../../src/inspector/rates.js';
import { diagnose } from '../../src/inspector/verdict.js';
import { View } from '../../src/inspector/view.js';
import { testPipeline } from '../../src/testing/index.js';
import { call } from '../inspector/support.js';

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

describe('a narrow terminal', () => {
  const tripped = {
    stream: 'far-away/192.0.2.100:50004/305419896',
    bitsPerSecond: 2e6,
    targetBitsPerSecond: 1e6,
    lossFraction: 0.25,
    rttMs: 80,
    queueDelayMs: 40,
    group: 1,
    breaker: 'tripped',
    breakerRule: 'usability',
  } as const;

  it("loses whole columns and the middle of an id, but not the breaker's state", () => {
    expect(renderStreamTable([tripped], 5, 80).split('\n')).toEqual([
      'STREAM                              RATE   LOSS  ROUND TRIP  BREAKER',
      'far-away/192.…004/305419896  2.00 Mbit/s  25.0%       80 ms  tripped (usability)',
    ]);
  });

  it('shows all of top in 80 by 24, with the drops and whole words', async () => {
    const t = await testPipeline(call('a-path-whose-name-is-much-too-long-for-its-column'), {
      set: { 'a-path-whose-name-is-much-too-long-for-its-column.loss': '50%' },
    });
    const [view, meter] = [new View(t.pipeline), new SampleWindow()];
    await t.advance(30_000);
    meter.add(view.sample());
    await t.advance(1000);
    const sample = view.sample();
    const events = t.events('breaker.tripped').map(eventLine);
    const rates = meter.add(sample);
    const watched = { graph: view.graph(), sample, rates, findings: diagnose(sample, rates), events };
    const screen = renderScreen(watched, { rows: 24, columns: 80 });
    const lines = screen.split('\n');
    expect(lines.length).toBeLessThan(24);
    expect(lines.filter(({ length }) => length > 80)).toEqual([]);
    expect(screen).toMatch(/tripped \((usability|congestion)\)$/m);
    expect(screen).toMatch(/^a-path.*column .* \d+ random-loss$/m);
    expect(screen.replaceAll('\n', ' ')).toContain(sample.streams[0].breakerReason);
  });
});
