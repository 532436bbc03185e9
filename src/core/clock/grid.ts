import type { Clock, Timer } from './clock.js';

function atExactly(clock: Clock, timeMs: number, callback: () => void): Timer {
  return clock.at(timeMs, callback);
}

/** Calls back on a grid that does not drift, with timers made by `at`. Ticks missed in a stall are skipped. */
export function onGrid(clock: Clock, periodMs: number, callback: () => void, at = atExactly): Timer {
  if (!(periodMs > 0)) throw new RangeError(`a timer's period must be above 0 ms, not ${periodMs}`);
  const startMs = clock.now();
  let ticks = 1;
  const tick = (): void => {
    ticks = Math.max(ticks + 1, Math.floor((clock.now() - startMs) / periodMs) + 1);
    timer = at(clock, startMs + ticks * periodMs, tick);
    callback();
  };
  let timer = at(clock, startMs + periodMs, tick);
  return { cancel: () => timer.cancel() };
}
