import { everyAbout } from '../../core/clock/about.js';
import type { Clock, Timer } from '../../core/clock/clock.js';
import { isSameAddress } from '../../wire/address.js';
import type { Datagram } from '../packets.js';
import { Newcomers } from './newcomers.js';
import type { ClockRates } from './payload-clock.js';
import { ssrcKey } from './ssrc-key.js';
import { TrackedStream } from './tracked-stream.js';

export interface StreamTableOptions {
  readonly direction: 'send' | 'receive' | 'observe';
  readonly session: string;
  readonly listed?: boolean;
  readonly maxStreams: number;
  readonly clockRate?: ClockRates;
}

export interface StreamListener {
  started(stream: TrackedStream): void;
  ended(stream: TrackedStream, reason: 'idle' | 'displaced'): void;
}

const TICK_MS = 1000;
const IDLE_TICKS = 60;
/** Ending a stream is work for every element downstream, so a crowd is ended over several turns. */
const ENDS_PER_TURN = 200;

/** The streams of one RTP session: bounded in number, and ended when idle. */
export class StreamTable {
  private readonly byId = new Map<string, TrackedStream>();
  /** Spares building an id for each packet, unless peers share an SSRC. */
  private readonly bySsrc = new Map<number, TrackedStream>();
  private readonly newcomers: Newcomers<TrackedStream>;
  private timer: Timer | undefined = undefined;
  private lastTickMs = 0;

  constructor(
    private readonly options: StreamTableOptions,
    private readonly clock: Clock,
    random: () => number,
    private readonly listener: StreamListener | undefined,
  ) {
    this.newcomers = new Newcomers(random);
  }

  get size(): number {
    return this.byId.size;
  }

  values(): IterableIterator<TrackedStream> {
    return this.byId.values();
  }

  find(datagram: Datagram, ssrc: number): TrackedStream | undefined {
    const latest = this.bySsrc.get(ssrcKey(ssrc));
    if (latest && this.isOnPath(datagram, latest)) return latest;
    return this.byId.get(`${this.pathOf(datagram)}/${ssrc}`);
  }

  /** Gives nothing if the table is full and no stream can make way. */
  add(datagram: Datagram, ssrc: number): TrackedStream | undefined {
    if (!this.makeRoom(datagram.timeMs)) return undefined;
    const ends = this.options.direction === 'send' ? {} : { source: datagram.from, destination: datagram.to };
    const fields = { ssrc, path: this.pathOf(datagram), ...ends };
    const stream = new TrackedStream(fields, datagram.timeMs, this.options.clockRate);
    this.byId.set(stream.id, stream);
    this.bySsrc.set(ssrcKey(ssrc), stream);
    this.newcomers.add(stream);
    this.timer ??= this.startTicking();
    this.listener?.started(stream);
    return stream;
  }

  private makeRoom(nowMs: number): boolean {
    const displace = (stream: TrackedStream | undefined): void => stream && this.remove(stream, 'displaced');
    // Two out for one in, so that a crowd shrinks.
    displace(this.newcomers.takeSurplus(nowMs));
    displace(this.newcomers.takeSurplus(nowMs));
    if (this.size >= this.options.maxStreams) displace(this.newcomers.takeVictim(nowMs));
    return this.size < this.options.maxStreams;
  }

  private pathOf({ from, to }: Datagram): string {
    const { direction, session } = this.options;
    if (direction === 'send') return `${session}/out`;
    const peer = `${session}/${from?.text ?? 'in'}`;
    return direction === 'observe' && to ? `${peer}-${to.text}` : peer;
  }

  private isOnPath({ from, to }: Datagram, stream: TrackedStream): boolean {
    const { direction } = this.options;
    if (direction === 'send') return true;
    return (
      isSameAddress(from, stream.source) && (direction === 'receive' || isSameAddress(to, stream.destination))
    );
  }

  private remove(stream: TrackedStream, reason: 'idle' | 'displaced'): void {
    this.byId.delete(stream.id);
    const key = ssrcKey(stream.ssrc);
    if (this.bySsrc.get(key) === stream) this.bySsrc.delete(key);
    stream.end();
    this.listener?.ended(stream, reason);
  }

  private startTicking(): Timer {
    this.lastTickMs = this.clock.now();
    return everyAbout(this.clock, TICK_MS, () => this.tick());
  }

  private tick(): void {
    const nowMs = this.clock.now();
    const idle: TrackedStream[] = [];
    for (const stream of this.byId.values()) {
      stream.tick(Math.max(1, nowMs - this.lastTickMs));
      if (stream.idleTicks >= IDLE_TICKS) idle.push(stream);
    }
    this.lastTickMs = nowMs;
    this.endIdle(idle, nowMs);
  }

  private endIdle(idle: TrackedStream[], foundMs: number): void {
    for (const stream of idle.splice(0, ENDS_PER_TURN)) {
      if (!stream.ended && stream.lastMs < foundMs - TICK_MS) this.remove(stream, 'idle');
    }
    if (idle.length > 0) return void this.clock.after(1, () => this.endIdle(idle, foundMs));
    this.newcomers.prune();
    if (this.size > 0) return;
    this.timer?.cancel();
    this.timer = undefined;
  }
}
