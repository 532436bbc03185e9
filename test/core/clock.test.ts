import fc from 'fast-check';
import { interval, take, toArray } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { everyAbout } from '../../src/core/clock/about.js';
import { RealClock } from '../../src/core/clock/real.js';
import { VirtualClock } from '../../src/core/clock/virtual.js';
import { bitrate, duration, fraction, size } from '../../src/index.js';

describe('the virtual clock', () => {
  it('fires timers by time, then in the order they were set, and never a cancelled one', async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(fc.nat(20), fc.boolean()), { maxLength: 60 }), async (plans) => {
        const clock = new VirtualClock();
        const fired = [];
        const timers = plans.map(([timeMs], index) =>
          clock.at(timeMs, () => fired.push([clock.now(), index])),
        );
        timers.forEach((timer, index) => plans[index][1] && timer.cancel());
        await clock.advance(20);
        const kept = plans.flatMap(([timeMs, cancelled], index) => (cancelled ? [] : [[timeMs, index]]));
        expect(fired).toEqual(kept.sort((a, b) => a[0] - b[0]));
      }),
    );
  });

  it('schedules stock RxJS operators', async () => {
    const clock = new VirtualClock();
    let doneMs;
    interval(3_600_000, clock)
      .pipe(take(24), toArray())
      .subscribe(() => (doneMs = clock.now()));
    await clock.runUntil(() => false);
    expect(doneMs).toBe(86_400_000);
  });

  it('stands still while it is held', async () => {
    const clock = new VirtualClock();
    const log = [];
    clock.at(10, () => {
      const release = clock.hold();
      setTimeout(() => (log.push(clock.now()), release()), 5);
    });
    clock.at(11, () => log.push(clock.now()));
    await clock.advance(20);
    expect(log).toEqual([10, 11]);
  });

  it('lets a callback move time on only as far as its own timer would have been next', async () => {
    const clock = new VirtualClock();
    const log = [];
    const attempt = (timeMs) => log.push([clock.tryAdvanceTo(timeMs), clock.now()]);
    attempt(1);
    clock.at(2, () => [5, 10, 11].forEach(attempt));
    clock.at(10, () => {
      const release = clock.hold();
      attempt(12);
      release();
      [21, 20].forEach(attempt);
    });
    await clock.advance(20);
    expect(log.map(String)).toEqual([
      ...['false,0', 'true,5', 'false,5', 'false,5'],
      ...['false,10', 'false,10', 'true,20'],
    ]);
  });

  it('gives promises a turn while a callback keeps moving time on', async () => {
    const clock = new VirtualClock();
    let isStopped = false;
    const step = () => {
      void Promise.resolve().then(() => (isStopped = true));
      while (clock.now() < 1e6 && clock.tryAdvanceTo(clock.now() + 1));
      if (!isStopped) clock.after(1, step);
    };
    clock.at(0, step);
    await clock.runUntil(() => isStopped);
    expect(clock.now()).toBeLessThan(10_000);
  });

  it('fires a periodic timer once after a skip of years, then keeps to its grid', async () => {
    const clock = new VirtualClock();
    const ticks = [];
    clock.every(100, () => ticks.push(clock.now()));
    clock.skipTo(1e11 + 30);
    await clock.advance(200);
    expect(ticks).toEqual([1e11 + 30, 1e11 + 100, 1e11 + 200]);
  });
});

describe('the real clock', () => {
  afterEach(() => void vi.restoreAllMocks());

  it('never fires early', async () => {
    const clock = new RealClock();
    const startMs = clock.now();
    const ticks = [];
    await new Promise((resolve) => {
      const timer = clock.every(2.5, () => ticks.push(clock.now()) === 20 && resolve(timer.cancel()));
    });
    ticks.forEach((timeMs, index) => expect(timeMs).toBeGreaterThanOrEqual(startMs + 2.5 * (index + 1)));
  });

  it('runs a routine check a little early if it is awake anyway, and nothing else', () => {
    const clock = new RealClock();
    const now = vi.spyOn(clock, 'now').mockReturnValue(0);
    const fired = [];
    const timers = [
      everyAbout(clock, 1000, () => fired.push(['routine', clock.now()])),
      clock.at(1001, () => fired.push(['exact', clock.now()])),
    ];
    for (const timeMs of [900, 970, 1000, 1001, 1950, 1960]) {
      now.mockReturnValue(timeMs);
      clock.wake();
    }
    timers.forEach((timer) => timer.cancel());
    expect(fired).toEqual([
      ['routine', 970],
      ['exact', 1001],
      ['routine', 1960],
    ]);
  });

  it('is not moved by a wall clock that steps', () => {
    const clock = new RealClock();
    const { wallOriginMs } = clock;
    vi.spyOn(Date, 'now').mockReturnValue(0);
    expect(clock.now()).toBeGreaterThanOrEqual(0);
    expect(clock.wallOriginMs).toBe(wallOriginMs);
  });

  it('lets the event loop turn between timers that set each other at once', async () => {
    const clock = new RealClock();
    let turned = false;
    setTimeout(() => (turned = true), 1);
    await new Promise((resolve) => {
      const again = () => (turned ? resolve(0) : clock.after(0, again));
      again();
    });
    expect(turned).toBe(true);
  });
});

describe('quantities', () => {
  it.each([
    [duration, '100ms', 100],
    [duration, '1.5 s', 1500],
    [duration, '2min', 120_000],
    [duration, 0, 0],
    [bitrate, '2Mbit/s', 2e6],
    [bitrate, '500kbps', 5e5],
    [bitrate, 64_000, 64_000],
    [fraction, '7%', 0.07],
    [fraction, 0.25, 0.25],
    [size, '4MiB', 4_194_304],
  ])('reads %o from %j', (kind, written, value) => {
    expect(kind().parse(written)).toBe(value);
  });

  it.each([
    [duration, 100],
    [duration, '-1s'],
    [duration, '1,5s'],
    [bitrate, '2MB/s'],
    [fraction, 10],
    [size, '1e999'],
  ])('refuses to guess at %o from %j', (kind, written) => {
    expect(kind().safeParse(written).success).toBe(false);
  });
});
