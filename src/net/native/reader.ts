import type { Clock } from '../../core/clock/clock.js';
import { RealClock } from '../../core/clock/real.js';
import type { Datagram } from '../../media/packets.js';
import { LocalAddresses } from '../local-addresses.js';
import type { SocketOptions } from '../socket.js';
import { eachTurnWhile } from '../wait.js';
import { ArrivalTimes } from './arrival-times.js';
import { BatchSize } from './batch-size.js';
import { READABLE } from './binding.js';
import type { Descriptor, Native } from './descriptor.js';
import type { DropWatch } from './drop-watch.js';
import { NativeWaker } from './native-waker.js';
import { Rests } from './rests.js';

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
  private readonly root: RealClock | undefined;
  private readonly rests: Rests | undefined;
  private isReading = false;
  private readonly size = new BatchSize();
  private datagramsPerArrival = 1;
  private hasBacklog = false;
  private readMs = 0;

  constructor(
    private readonly native: Native,
    private readonly descriptor: Descriptor,
    private readonly options: SocketOptions,
    private readonly drops: DropWatch,
  ) {
    this.locals = new LocalAddresses(descriptor.address);
    this.times = new ArrivalTimes(options.clock.now());
    this.originMs = monotonicOriginMs(options.clock);
    const { latencyBudgetMs, clock } = options;
    this.root = clock.root instanceof RealClock ? clock.root : undefined;
    this.root?.useWaker((wake) => new NativeWaker(native.addon, wake));
    this.rests = latencyBudgetMs ? new Rests(latencyBudgetMs) : undefined;
    if (latencyBudgetMs === 'auto') native.addon.acceptRuns(descriptor.fd);
  }

  start(): void {
    this.isReading = true;
    this.descriptor.watch(READABLE, true);
  }

  read(): void {
    // A rest may end after the reading has.
    if (!this.isReading) return;
    const batch = this.takeBatch();
    const { listener, clock } = this.options;
    if (this.rests) this.rest(this.rests.afterRead(batch.length, this.hasBacklog, this.readMs));
    const { turn } = this.native;
    turn.begin();
    this.root?.awake();
    try {
      listener.received(batch);
    } finally {
      turn.end();
      if (batch.length > 0) this.size.handled(batch.length, clock.now() - this.readMs, this.hasBacklog);
      this.root?.wake();
    }
    if (batch.length > 0) this.drops.afterBatch(batch.length, batch[0].timeMs);
  }

  async drain(): Promise<void> {
    if (!this.isReading) return;
    this.stop();
    const stoppedMs = this.options.clock.now();
    await eachTurnWhile(() => {
      const batch = this.takeBatch();
      this.options.listener.received(batch);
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
    // An arrival may be a run of datagrams, and a turn should take no longer for that.
    const most = Math.max(2, Math.floor(this.size.datagrams / this.datagramsPerArrival));
    const count = inbox.receive(this.descriptor.fd, most);
    const batch: Datagram[] = [];
    this.hasBacklog = count === most;
    if (count === 0) return batch;
    this.readMs = this.options.clock.now();
    this.times.beginBatch(this.readMs, inbox.wallOffsetMs + this.originMs);
    let { address: from, address: to } = this.descriptor;
    for (let i = 0; i < count; i++) {
      if (!inbox.isOnSamePath(i)) {
        from = inbox.from(i);
        to = this.locals.receivedAt(inbox.localHost(i));
      }
      inbox.unpack(i, this.times.map(inbox.wallMs(i)), from, to, batch);
    }
    if (!this.hasBacklog) this.times.emptied();
    this.datagramsPerArrival = batch.length / count;
    return batch;
  }

  private rest(ms: number): void {
    this.descriptor.watch(READABLE, ms === 0);
    if (ms > 0) this.descriptor.rest(ms);
  }
}
