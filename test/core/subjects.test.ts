import { Subject } from 'rxjs';
import { expect, it } from 'vitest';
import { anyFormat } from '../../src/core/pad.js';
import { defineElement } from '../../src/core/element.js';
import { testElement } from '../../src/testing/index.js';

it("keeps a Subject's ways when it is an output: other subscribers hear it, and completion ends it", async () => {
  const out = new Subject();
  const t = await testElement(
    defineElement({
      name: 'given',
      description: 'Emits `out`',
      outputs: { out: anyFormat },
      run: () => ({ out }),
    }),
  );
  const overheard = [];
  out.next(1);
  const subscription = out.subscribe((item) => overheard.push(item));
  out.next(2);
  subscription.unsubscribe();
  out.next(3);
  out.complete();
  out.next(4);
  expect([t.pull('out'), overheard]).toEqual([[1, 2, 3], [2]]);
});

it('gives an element a context that it can destructure, spread and change', async () => {
  const t = await testElement(
    defineElement({
      name: 'wrapping',
      description: 'Hands its context to a helper',
      run(_inputs, _options, context) {
        const { drop } = context;
        const copy = { ...context };
        context.drop = (reason) => drop(`own-${reason}`);
        drop('destructured');
        copy.drop('spread', 2);
        context.drop('reason');
      },
    }),
  );
  expect(t.drops()).toEqual({ destructured: 1, spread: 2, 'own-reason': 1 });
});
