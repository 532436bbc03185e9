import { expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { SmallMap } from '../../src/media/small-map.js';

it('holds what a Map does, in the same order, through any changes', () => {
  const random = seededRandom(1, 'small-map');
  const pick = (list) => list[Math.floor(random() * list.length)];
  for (let round = 0; round < 200; round++) {
    const [small, map] = [new SmallMap(), new Map()];
    for (let step = 0; step < 10; step++) {
      const [change, key] = [pick(['set', 'set', 'delete', 'clear']), pick([undefined, 0, 'a'])];
      const seen = (each) => [
        each[change](key, step) === true,
        ...[each.size, each.has(key), each.get(key), each.has(0), each.get(0)],
        ...[[...each], [...each.keys()], [...each.values()]],
      ];
      expect(seen(small)).toEqual(seen(map));
    }
  }
});

it('shows an iterator what comes and goes meanwhile, as a Map does', () => {
  const random = seededRandom(1, 'small-map');
  const pick = (list) => list[Math.floor(random() * list.length)];
  for (let round = 0; round < 500; round++) {
    const steps = Array.from({ length: 12 }, () => pick(['add', 'first', 'last', 'begin', 'next', 'next']));
    const [small, map] = [new SmallMap(), new Map()].map((each) => {
      let iterator = each.entries();
      return steps.map((step, key) => {
        if (step === 'add') each.set(key, -key);
        else if (step === 'begin') iterator = each.entries();
        else if (step !== 'next') each.delete([...each.keys()].at(step === 'first' ? 0 : -1));
        return step === 'next' ? iterator.next() : step;
      });
    });
    expect(small).toEqual(map);
  }
});
