// Gives each datagram of a capture at its time on the pipeline's clock.
import type { Observer } from 'rxjs';
import type { Clock, Timer } from '../../../core/clock/clock.js';
import type { Datagram } from '../../../media/packets.js';
import type { CaptureFile } from './capture-file.js';

/** A virtual clock runs its timers for this much of a silence, in which streams expire, and skips the rest. */
const WATCHED_SILENCE_MS = 90_000;
/** A real clock gets a turn this often, however many datagrams are due. */
const DATAGRAMS_PER_TURN = 1000;

export class CapturePlayer {
  private startMs = 0;
  private upcoming: Datagram | undefined = undefined;
  private timer: Timer | undefined = undefined;
  private isReading = false;
  private isStopped = false;
  /** Set while paused. It lets the clock go on. */
  private endPause: (() => void) | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    private readonly file: Pick<CaptureFile, 'next' | 'fill' | 'isEnded'>,
    private readonly observer: Observer<Datagram>,
  ) {}

  start(): void {
    this.startMs = this.clock.now();
    this.play();
  }

  /** A virtual clock waits too. On a real one, what fell due meanwhile comes at once. */
  pause(paused: boolean): void {
    if (paused) return void (this.endPause ??= this.clock.hold());
    this.endPause?.();
    this.endPause = undefined;
    if (!this.timer && !this.isReading) this.timer = this.clock.after(0, this.play);
  }

  stop(): void {
    this.isStopped = true;
    this.timer?.cancel();
    this.endPause?.();
  }

  private readonly play = (): void => {
    const { clock } = this;
    this.timer = undefined;
    for (let given = 0; !this.isStopped && !this.endPause; given++) {
      const datagram = this.upcoming ?? this.file.next(this.startMs);
      this.upcoming = undefined;
      if (!datagram) return this.file.isEnded ? this.finish() : void this.read();
      const needsTurn = given >= DATAGRAMS_PER_TURN && !clock.isVirtual;
      if (needsTurn || !this.reach(datagram.timeMs)) return this.waitFor(datagram);
      this.observer.next(datagram);
    }
  };

  private reach(timeMs: number): boolean {
    return timeMs <= this.clock.now() || this.clock.tryAdvanceTo(timeMs);
  }

  private waitFor(datagram: Datagram): void {
    const { clock } = this;
    const { timeMs } = datagram;
    this.upcoming = datagram;
    if (timeMs - clock.now() <= WATCHED_SILENCE_MS) return void (this.timer = clock.at(timeMs, this.play));
    this.timer = clock.after(WATCHED_SILENCE_MS, () => {
      clock.skipTo(timeMs);
      this.timer = clock.at(timeMs, this.play);
    });
  }

  /** No timer fires on a virtual clock meanwhile, so where a chunk ends changes nothing. */
  private async read(): Promise<void> {
    const release = this.clock.hold();
    this.isReading = true;
    try {
      await this.file.fill();
      this.isReading = false;
      this.play();
    } catch (error) {
      if (!this.isStopped) this.observer.error(error);
    }
    release();
  }

  private finish(): void {
    this.isStopped = true;
    this.observer.complete();
  }
}
