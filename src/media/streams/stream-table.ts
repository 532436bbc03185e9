import { everyAbout } from '../../core/clock/about.js';
import type { Clock, Timer } from '../../core/clock/clock.js';
import { isSameAddress } from '../../wire/address.js';
import type { Datagram } from '../packets.js';
import { Rota } from '../rota.js';
import { SmallMap } from '../small-map.js';
import type { StreamFacts } from '../stream.js';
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
  /** What holds for every stream. They share the object. */
  readonly facts?: StreamFacts;
}

export interface StreamListener {
  started(stream: TrackedStream): void;
  ended(stream: TrackedStream, reason: 'idle' | 'displaced'): void;
}

const TICK_MS = 1000;
const IDLE_TICKS = 60;
/** A crowd is looked through over several turns. Ending a stream is work for every element downstream. */
const [SLICE, WORK_PER_TURN, WORK_OF_ENDING] = [50, 500, 5];

/** The streams of one RTP session: bounded in number, and ended when idle. */
export class StreamTable {
  private readonly byId = new SmallMap<string, TrackedStream>();
  /** Spares building an id for each packet, unless peers share an SSRC. */
  private readonly bySsrc = new SmallMap<number, TrackedStream>();
  private readonly rota = new Rota(this.byId);
  private readonly newcomers: Newcomers<TrackedStream>;
  /** Streams that begin in a row on one path share its name. */
  private lastPath = '';
  private timer: Timer | undefined = undefined;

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
    const path = this.pathOf(datagram);
    if (path !== this.lastPath) this.lastPath = path;
    const { clockRate, facts = {} } = this.options;
    const stream = new TrackedStream(
      { ssrc, path: this.lastPath, ...ends },
      datagram.timeMs,
      clockRate,
      facts,
    );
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
    let lastMs = this.clock.now();
    return everyAbout(this.clock, TICK_MS, () => {
      if (this.rota.isMidRound) return;
      const elapsedMs = Math.max(1, this.clock.now() - lastMs);
      lastMs = this.clock.now();
      this.tick(elapsedMs);
    });
  }

  private tick(elapsedMs: number): void {
    const nowMs = this.clock.now();
    let work = 0;
    do {
      const slice = this.rota.take(SLICE);
      for (const stream of slice) {
        stream.tick(elapsedMs);
        const isIdle = stream.idleTicks >= IDLE_TICKS && stream.lastMs < nowMs - TICK_MS;
        if (isIdle) this.remove(stream, 'idle');
        work += isIdle ? WORK_OF_ENDING : 1;
      }
      // Twice as many, for the ended ones that it holds beside these.
      this.newcomers.prune(2 * SLICE);
    } while (this.rota.isMidRound && work < WORK_PER_TURN);
    if (this.rota.isMidRound) return void this.clock.after(1, () => this.tick(elapsedMs));
    if (this.size > 0) return;
    this.timer?.cancel();
    this.timer = undefined;
  }
}
