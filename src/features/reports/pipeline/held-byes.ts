import type { Clock } from '../../../core/clock/clock.js';
import { Alarm } from '../../../media/alarm.js';
import { SmallSet } from '../../../media/small-set.js';
import type { Bye } from '../../../wire/rtcp/types.js';
import type { Outgoing } from './outgoing.js';

/** Longer than the gap between two packets that a pacer lets out at 64 kbit/s. */
const QUIET_MS = 200;
const MAX_HOLD_MS = 5000;

interface Held {
  readonly bye: Bye;
  sources: readonly Outgoing[];
  readonly sinceMs: number;
  /** The sources' packets at the last look: while this rises, media is still coming. */
  progress: number;
}

/** An encoder's BYE overtakes the media that a pacer still holds, and a player stops on seeing it. So it waits. */
export class HeldByes {
  private readonly held = new SmallSet<Held>();
  private readonly alarm: Alarm;

  constructor(
    private readonly clock: Clock,
    private readonly send: (bye: Bye, sources: readonly Outgoing[]) => void,
  ) {
    this.alarm = new Alarm(clock, () => this.look());
  }

  hold(bye: Bye, sources: readonly Outgoing[]): void {
    const nowMs = this.clock.now();
    if (this.held.size === 0) this.alarm.set(nowMs + QUIET_MS);
    this.held.add({ bye, sources, sinceMs: nowMs, progress: progressOf(sources) });
  }

  /** The source has gone on sending, so its BYE was forged, or would end a player that is still needed. */
  withdraw(source: Outgoing): void {
    for (const held of this.held) {
      held.sources = held.sources.filter((each) => each !== source);
      if (held.sources.length === 0) this.held.delete(held);
    }
  }

  flush(): void {
    for (const held of this.held) this.release(held);
  }

  private look(): void {
    const nowMs = this.clock.now();
    for (const held of this.held) {
      const [progress, heldMs] = [progressOf(held.sources), nowMs - held.sinceMs];
      if ((progress === held.progress && heldMs > QUIET_MS - 1) || heldMs >= MAX_HOLD_MS) this.release(held);
      held.progress = progress;
    }
    if (this.held.size > 0) this.alarm.set(nowMs + QUIET_MS);
  }

  private release(held: Held): void {
    this.held.delete(held);
    this.send(held.bye, held.sources);
  }
}

function progressOf(sources: readonly Outgoing[]): number {
  return sources.reduce((sum, source) => sum + source.packetsSeen, 0);
}
