import { expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { Rows } from '../../src/media/rows.js';

it('keeps rows as a plain list would, while its ring wraps, grows and shrinks', () => {
  const random = seededRandom(1, 'rows');
  const below = (limit) => Math.floor(random() * limit);
  const rows = new Rows(2);
  let list = [];
  for (let step = 0; step < 6000; step++) {
    const isGrowing = step % 2000 < 600;
    const at = below(list.length + 1);
    if (isGrowing ? random() < 0.9 : random() < 0.3) {
      if (at === list.length) rows.push(step);
      else rows.insert(at, step);
      rows.set(at, 1, step / 3);
      list.splice(at, 0, [step, step / 3]);
    } else if (random() < 0.005) {
      rows.thin();
      list = list.filter((_, row) => row % 2 === 1);
    } else rows.forget(list.splice(0, below(4)).length);
    if (step % 25 > 0) continue;
    expect(Array.from({ length: rows.length }, (_, row) => [rows.get(row), rows.get(row, 1)])).toEqual(list);
    expect(rows.lastRowOf(step - 3)).toBe(list.findLastIndex(([first]) => first === step - 3));
  }
});
