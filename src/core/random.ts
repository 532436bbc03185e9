function firstState(seed: number, name: string): number[] {
  const state = [0x9e3779b9, 0x243f6a88, 0xb7e15162, 1];
  [...`${seed}/${name}`].forEach((letter, index) => {
    const mixed = Math.imul(state[index % 3] ^ (letter.codePointAt(0) ?? 0), 0x85ebca6b);
    state[index % 3] = mixed ^ (mixed >>> 13);
    state[(index + 1) % 3] ^= mixed;
  });
  return state;
}

/**
 * A repeatable source of numbers in [0, 1): the sfc32 generator. Each name gives its own sequence, so
 * adding an element to a description does not change what the others draw.
 */
export function seededRandom(seed: number, name: string): () => number {
  let [a, b, c, counter] = firstState(seed, name);
  const next = (): number => {
    const result = (a + b + counter) | 0;
    counter = (counter + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return (result >>> 0) / 2 ** 32;
  };
  // The first outputs still show the seed.
  for (let round = 0; round < 20; round++) next();
  return next;
}
