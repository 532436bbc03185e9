import type { Clock } from '../../core/clock/clock.js';
import { type Datagram, makeDatagram } from '../../media/packets.js';
import { LocalAddresses } from '../local-addresses.js';
import type { SocketOptions } from '../socket.js';
import { eachTurnWhile } from '../wait.js';
import { ArrivalTimes } from './arrival-times.js';
import { BATCH, READABLE } from './binding.js';
import type { Descriptor, Native } from './descriptor.js';

const DROP_CHECK_MS = 100;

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
  private drops = 0;
  private dropCheck: NodeJS.Timeout | undefined;
  private rest: NodeJS.Timeout | undefined;

  constructor(
    private readonly native: Native,
    private readonly descriptor: Descriptor,
    private readonly options: SocketOptions,
    private readonly onOverflow: (count: number) => void,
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
    const batch = this.takeBatch();
    const { latencyBudgetMs = 0, listener } = this.options;
    if (latencyBudgetMs > 0) this.pace(batch.length, latencyBudgetMs);
    this.dropCheck ??= setTimeout(this.checkDrops, DROP_CHECK_MS).unref();
    for (const datagram of batch) listener.received(datagram);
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
    this.checkDrops();
  }

  stop(): void {
    this.isReading = false;
    this.descriptor.watch(READABLE, false);
    clearTimeout(this.rest);
    clearTimeout(this.dropCheck);
  }

  /** Copies the whole batch first, since a listener may cause another socket to use the inbox. */
  private takeBatch(): Datagram[] {
    const { addon, inbox } = this.native;
    let count = addon.receive(this.descriptor.fd);
    // A pending ICMP error fails one call, whichever comes next.
    if (count < 0) count = addon.receive(this.descriptor.fd);
    const batch: Datagram[] = [];
    if (count <= 0) return batch;
    this.times.beginBatch(this.options.clock.now(), inbox.wallOffsetMs + this.originMs);
    for (let i = 0; i < count; i++) {
      const timeMs = this.times.map(inbox.wallMs(i));
      const to = this.locals.receivedAt(inbox.localHost(i));
      batch.push(makeDatagram(inbox.data(i), timeMs, inbox.ecn(i), inbox.from(i), to));
    }
    if (count < BATCH) this.times.emptied();
    return batch;
  }

  /** Waking up costs more than a datagram does, so rest unless the socket is idle or has a backlog. */
  private pace(count: number, budgetMs: number): void {
    const shouldRest = count > 0 && count < BATCH;
    this.descriptor.watch(READABLE, !shouldRest);
    if (shouldRest) this.rest = this.rest?.refresh() ?? setTimeout(this.wake, budgetMs);
  }

  private readonly wake = (): void => {
    try {
      this.read();
    } catch (error) {
      this.options.listener.failed(error);
    }
  };

  private readonly checkDrops = (): void => {
    this.dropCheck = undefined;
    if (this.descriptor.fd < 0) return;
    const { drops } = this.native.addon.inspect(this.descriptor.fd);
    const count = (drops - this.drops) >>> 0;
    this.drops = drops;
    if (count > 0) this.onOverflow(count);
  };
}
