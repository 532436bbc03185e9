import { describe, expect, it } from 'vitest';
import { LOAD_CHECK_MS, ProcessLoad } from '../../src/cli/process-load.js';

function bear(load, seconds, utilization, perSecond) {
  for (let ms = 0; ms < seconds * 1000; ms += LOAD_CHECK_MS)
    load.update(utilization, (perSecond * LOAD_CHECK_MS) / 1000);
  return load;
}

describe("the command's load", () => {
  it('is light for one camera, whose warm-up begins with its packets', () => {
    const load = bear(new ProcessLoad(), 100, 0.001, 0);
    expect(bear(load, 20, 0.02, 500)).toMatchObject({ isLight: true, isWarmingUp: true });
    expect(bear(load, 20, 0.02, 500)).toMatchObject({ isLight: true, isWarmingUp: false });
  });

  it.each([
    ['a slow machine', 0.3, 2000],
    ['a machine that 20,000 packets a second hardly occupy', 0.05, 20_000],
  ])('is heavy on %s, until a minute after it ends', (_, utilization, perSecond) => {
    const load = bear(new ProcessLoad(), 3, utilization, perSecond);
    expect(load).toMatchObject({ isLight: false, isSustained: true, isWarmingUp: false });
    expect(bear(load, 55, 0, 0).isLight).toBe(false);
    expect(bear(load, 10, 0, 0).isLight).toBe(true);
  });

  it('stays heavy through the pauses of a stream that comes for a second at a time', () => {
    const load = new ProcessLoad();
    for (let round = 0; round < 10; round++)
      expect(bear(bear(load, 1, 0.05, 20_000), 15, 0, 0).isLight).toBe(false);
  });

  it('is sustained as soon as a fast stream comes back, and not in its pause', () => {
    const load = bear(bear(new ProcessLoad(), 3, 0.05, 20_000), 15, 0, 0);
    expect(load.isSustained).toBe(false);
    expect(bear(load, 0.5, 0.05, 20_000).isSustained).toBe(true);
  });

  it('is light again at once after a short busy spell', () => {
    const load = bear(new ProcessLoad(), 1.5, 0.5, 500);
    expect(load).toMatchObject({ isLight: false, isSustained: false });
    expect(bear(load, 0.5, 0.02, 500).isLight).toBe(true);
  });
});
