import { describe, expect, it } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { layOut } from '../../src/inspector/page/graph/layout.js';

const SHIPPED = [
  ['demo', {}],
  ['sender', { listen: '127.0.0.1:5004', to: '127.0.0.1:6004', enforceTarget: true }],
  ['receiver', { listen: '127.0.0.1:5004', to: '127.0.0.1:6004' }],
] as const;

describe("the graph's layout", () => {
  it.each(SHIPPED)(
    'of %s has no overlaps, and every element once, whichever bins are open',
    async (name, set) => {
      const graph = (await createPipeline(name, { set })).graph();
      const bins = graph.bins.map(({ id }) => id);
      for (const open of [[], bins.slice(0, 1), bins.slice(0, 2), bins]) {
        const { nodes, edges } = layOut(graph, new Set(open), 1300);
        const boxes = nodes.filter(({ kind }) => kind !== 'open-bin');
        const overlap = (a, b) =>
          a !== b &&
          2 * Math.abs(a.x - b.x) < a.width + b.width &&
          2 * Math.abs(a.y - b.y) < a.height + b.height;
        expect(boxes.filter((a) => boxes.some((b) => overlap(a, b)))).toEqual([]);
        expect(boxes.flatMap(({ elements }) => elements).sort()).toEqual(
          graph.elements.map(({ id }) => id).sort(),
        );
        expect(edges.filter(({ path }) => path.includes('NaN'))).toEqual([]);
      }
    },
  );

  it('runs media from left to right, and reports back', async () => {
    const { nodes, edges } = layOut((await createPipeline('demo')).graph(), new Set(), 1300);
    const xs = ['gate', 'gate-udp', 'gate-path', 'gate-far'].map(
      (id) => nodes.find((node) => node.id === id).x,
    );
    expect(xs).toEqual(xs.toSorted((a, b) => a - b));
    expect(edges.filter(({ to }) => to === 'gate').map(({ feedback }) => feedback)).toEqual([true, true]);
  });
});
