import type { Clock } from '../../core/clock/clock.js';
import { type Datagram, makeDatagram } from '../../media/packets.js';
import type { Address } from '../../wire/address.js';
import { LocalAddresses } from '../local-addresses.js';
import type { SocketOptions } from '../socket.js';
import { eachTurnWhile } from '../wait.js';
import { ArrivalTimes } from './arrival-times.js';
import { BATCH, READABLE } from './binding.js';
import type { Descriptor, Native } from './descriptor.js';
import type { DropWatch } from './drop-watch.js';

/** The system's monotonic time at the clock's zero. A delay between the readings only raises a sample. */
function monotonicOriginMs(clock: Clock): number {
  const sample = (): number => -clock.now() + Number(process.hrtime.bigint()) / 1e6;
  return Math.min(...Array.from({ length: 8 }, sample));
}

/** The receiving half of a native socket. It reads one batch a turn, so timers run under any load. */
export class Reader {
  readonly locals: LocalAddresses;
  private readonly times: ArrivalTimes;
  private readonly originMs: number;
  private isReading = false;

  constructor(
    private readonly native: Native,
    private readonly descriptor: Descriptor,
    private readonly options: SocketOptions,
    private readonly drops: DropWatch,
  ) {
    this.locals = new LocalAddresses(descriptor.address);
    this.times = new ArrivalTimes(options.clock.now());
    this.originMs = monotonicOriginMs(options.clock);
  }

  start(): void {
    this.isReading = true;
    this.descriptor.watch(READABLE, true);
  }

  read(): void {
    // A rest may end after the reading has.
    if (!this.isReading) return;
    const batch = this.takeBatch();
    const { latencyBudgetMs = 0, listener } = this.options;
    if (latencyBudgetMs > 0) this.pace(batch.length, latencyBudgetMs);
    const { turn } = this.native;
    turn.begin();
    try {
      for (const datagram of batch) listener.received(datagram);
    } finally {
      turn.end();
    }
    if (batch.length > 0) this.drops.afterBatch(batch.length, batch[0].timeMs);
  }

  async drain(): Promise<void> {
    if (!this.isReading) return;
    this.stop();
    const stoppedMs = this.options.clock.now();
    await eachTurnWhile(() => {
      const batch = this.takeBatch();
      for (const datagram of batch) this.options.listener.received(datagram);
      return batch.length > 0 && batch[batch.length - 1].timeMs <= stoppedMs;
    });
    this.drops.check();
  }

  stop(): void {
    this.isReading = false;
    this.descriptor.watch(READABLE, false);
    this.drops.stop();
  }

  /** Copies the whole batch first, since a listener may cause another socket to use the inbox. */
  private takeBatch(): Datagram[] {
    const { inbox } = this.native;
    const count = inbox.receive(this.descriptor.fd);
    const batch = new Array<Datagram>(count);
    if (count === 0) return batch;
    this.times.beginBatch(this.options.clock.now(), inbox.wallOffsetMs + this.originMs);
    let from: Address | undefined, to: Address | undefined;
    for (let i = 0; i < count; i++) {
      if (!inbox.isOnSamePath(i)) {
        from = inbox.from(i);
        to = this.locals.receivedAt(inbox.localHost(i));
      }
      batch[i] = makeDatagram(inbox.data(i), this.times.map(inbox.wallMs(i)), inbox.ecn(i), from, to);
    }
    if (count < BATCH) this.times.emptied();
    return batch;
  }

  /** Waking up costs more than a datagram does, so rest unless the socket is idle or has a backlog. */
  private pace(count: number, budgetMs: number): void {
    const shouldRest = count > 0 && count < BATCH;
    this.descriptor.watch(READABLE, !shouldRest);
    if (shouldRest) this.descriptor.rest(budgetMs);
  }
}
