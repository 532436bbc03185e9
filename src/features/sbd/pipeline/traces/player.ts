import type { Observer } from 'rxjs';
import type { Clock } from '../../../../core/clock/clock.js';
import { InputError } from '../../../../core/errors.js';
import { Alarm } from '../../../../media/alarm.js';
import type { PacketResult } from '../../../../media/control.js';
import { makeStream, type OwnedStream } from '../../../../media/streams/standalone-stream.js';
import { Ecn } from '../../../../wire/ecn.js';
import type { TraceRow } from './rows.js';

/** A stream ends after this much silence, and a virtual clock jumps over what is left of a gap. */
const SILENCE_MS = 30_000;
const MAX_STREAMS = 100_000;

/** Gives out the rows of a trace as packet results, each at the time it was sent. */
export class TracePlayer {
  packets = 0;
  private readonly streams = new Map<number, { stream: OwnedStream; lastMs: number }>();
  private readonly alarm: Alarm;
  private rows: readonly TraceRow[] = [];
  private next = 0;
  /** The clock's time less the trace's. A real clock cannot jump, so there the first row is due at once. */
  private shiftMs: number | undefined = undefined;
  private sweptMs = 0;
  private paused = false;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly blocks: AsyncIterator<TraceRow[], void>,
    private readonly observer: Observer<PacketResult>,
  ) {
    this.alarm = new Alarm(clock, () => this.emitDue());
  }

  play(block: IteratorResult<TraceRow[], void>): void {
    if (this.stopped) return;
    if (block.done) return this.observer.complete();
    [this.rows, this.next] = [block.value, 0];
    this.shiftMs ??= this.clock.isVirtual ? 0 : this.clock.now() - this.rows[0].sentMs;
    this.schedule();
  }

  pause(paused: boolean): void {
    this.paused = paused;
    this.schedule();
  }

  stop(): void {
    this.stopped = true;
    this.schedule();
  }

  /** When the next row is due, or Infinity while there is none to give. */
  private get dueMs(): number {
    const waiting = this.paused || this.stopped || this.next === this.rows.length;
    return waiting ? Infinity : this.rows[this.next].sentMs + (this.shiftMs ?? 0);
  }

  private schedule(): void {
    const { dueMs } = this;
    this.alarm.set(dueMs === Infinity ? dueMs : Math.min(dueMs, this.clock.now() + SILENCE_MS));
  }

  private emitDue(): void {
    this.clock.skipTo(this.dueMs);
    const nowMs = this.clock.now();
    if (nowMs - this.sweptMs >= SILENCE_MS) this.endSilentStreams(nowMs);
    for (let { dueMs } = this; dueMs <= nowMs; dueMs = this.dueMs) this.emit(this.rows[this.next++], dueMs);
    if (this.next < this.rows.length) return this.schedule();
    const release = this.clock.hold();
    this.blocks
      .next()
      .then((block) => this.play(block))
      .catch(this.observer.error)
      .finally(release);
  }

  private emit({ ssrc, sequence, delayMs, line }: TraceRow, sentMs: number): void {
    const known = this.streams.get(ssrc) ?? this.addStream(ssrc, line);
    known.lastMs = sentMs;
    this.packets++;
    const received = delayMs !== undefined;
    const [{ stream }, ecn] = [known, Ecn.notEct];
    this.observer.next({ stream, sequence, bytes: 0, sentMs, received, delayMs, ecn, sentEcn: ecn });
  }

  private addStream(ssrc: number, line: number): { stream: OwnedStream; lastMs: number } {
    if (this.streams.size === MAX_STREAMS) {
      throw new InputError(
        `Line ${line} of the trace makes over ${MAX_STREAMS} streams at once. Check "ssrc"`,
      );
    }
    // A trace does not say which streams share a 5-tuple, so each has its own path.
    const id = `trace/${ssrc}`;
    const known = { stream: makeStream({ ssrc, id, path: id }), lastMs: 0 };
    this.streams.set(ssrc, known);
    return known;
  }

  private endSilentStreams(nowMs: number): void {
    this.sweptMs = nowMs;
    for (const [ssrc, { stream, lastMs }] of this.streams) {
      if (nowMs - lastMs < SILENCE_MS) continue;
      this.streams.delete(ssrc);
      stream.end();
    }
  }
}
