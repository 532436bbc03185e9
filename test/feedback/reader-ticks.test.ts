import { expect, it, vi } from 'vitest';
import { RealClock } from '../../src/core/clock/real.js';
import { SessionReader } from '../../src/features/feedback/pipeline/session-reader.js';
import { makeRtcp } from '../../src/media/packets.js';
import { testPacket } from '../../src/testing/index.js';

it('looks for overdue feedback every 50 ms, however often packets wake the process', () => {
  const clock = new RealClock();
  const now = vi.spyOn(clock, 'now').mockReturnValue(0);
  const timers = vi.spyOn(clock, 'at');
  const reader = new SessionReader({ clock, emit: vi.fn() }, { reorderWindow: 150 }, vi.fn());
  reader.sent(testPacket());
  const blocks = [{ ssrc: 1, beginSequence: 0, metrics: Uint16Array.of(0x8000) }];
  reader.received(makeRtcp([{ type: 'ccfb', ssrc: 9, blocks, reportTimestamp: 0, dialect: 'count' }], 0));
  for (let timeMs = 1; timeMs <= 1000; timeMs++) {
    now.mockReturnValue(timeMs);
    reader.sent(testPacket({ sequence: timeMs, timeMs }));
    clock.wake();
  }
  reader.finish();
  expect(timers).toHaveBeenCalledTimes(1 + 1000 / 50);
});
