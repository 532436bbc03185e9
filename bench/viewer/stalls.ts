// A virtual world of three processes, any of which can stand still while the kernel goes on taking its packets.
import type { Timer } from '../../src/core/clock/clock.js';
import { VirtualClock } from '../../src/core/clock/virtual.js';
import { isWithin, type Span } from './path.js';
import { openInMemory, type Send, virtualWorld, type World } from './world.js';

/** As on real sockets, the path shares its process with the encoder and the viewer. */
export type Process = 'send' | 'path' | 'receive';

/** It keeps the time of another clock, but runs no timer during a stall. */
class ProcessClock extends VirtualClock {
  private wake: Timer | undefined = undefined;

  constructor(
    private readonly time: VirtualClock,
    private readonly stalls: readonly Span[],
  ) {
    super();
  }

  override now(): number {
    return this.time.now();
  }

  override hold(): () => void {
    return this.time.hold();
  }

  override track(work: Promise<unknown>): void {
    this.time.track(work);
  }

  override runUntil(done: () => boolean): Promise<void> {
    return this.time.runUntil(done);
  }

  protected override onFirstChanged(): void {
    this.wake?.cancel();
    if (!this.timers.first) return;
    const dueMs = Math.max(this.now(), this.timers.first.timeMs);
    this.wake = this.time.at(this.stalls.find((stall) => isWithin(dueMs, stall))?.toMs ?? dueMs, () => {
      const { first } = this.timers;
      if (first && first.timeMs <= this.now()) first.fire();
      this.onFirstChanged();
    });
  }
}

export function stallingWorld(stalls: Partial<Record<Process, readonly Span[]>>): World {
  const time = new VirtualClock();
  const clockOf = (name: Process): VirtualClock => new ProcessClock(time, stalls[name] ?? []);
  const [send, path, receive] = [clockOf('send'), clockOf('path'), clockOf('receive')];
  return {
    ...virtualWorld(time),
    clocks: { send, receive },
    at: (timeMs, callback) => void path.at(timeMs, callback),
    // Each clock has a network of its own, and a port is opened on all. An answer goes back the way it came.
    async open(port, onData) {
      const ways = new Map<number, Send>();
      const senders: Send[] = [];
      for (const network of [send, receive]) {
        const sender: Send = await openInMemory(network, path, port, (data, fromPort) => {
          ways.set(fromPort, sender);
          onData(data, fromPort);
        });
        senders.push(sender);
      }
      return (data, toPort) => {
        const way = ways.get(toPort);
        for (const sender of way ? [way] : senders) sender(data, toPort);
      };
    },
  };
}
