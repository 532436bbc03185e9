// Which rendition to send: down as soon as the path is too narrow, up once it has shown room.
import type { VideoRates } from './rates.js';

/** A better rendition needs this much more than its rate, and a probe asks for a little more again. */
const [ROOM_TO_RISE, PROBE_FOR] = [1.15, 1.35];
const CLEARLY_OVER = 1.15;
const UNDER_CEILING = 0.8;
/** The wait before a rise. It doubles each time that a rise does not last. */
const [FIRST_WAIT_MS, LAST_WAIT_MS, LASTING_MS] = [3000, 96_000, 20_000];
const [FIRST_REST_MS, LAST_REST_MS, LONGEST_PROBE_MS] = [2500, 5000, 8000];

export interface Rendition {
  /** 0 is the best. */
  readonly rank: number;
  readonly rates: VideoRates;
  isAlive(nowMs: number): boolean;
}

export interface Room {
  /** What the path has shown that it carries of this picture. Infinity if it is not known to be narrow. */
  readonly bitsPerSecond: number;
  /** The most that the circuit breakers would let pass for long. */
  readonly ceilingBitsPerSecond: number;
  /** Frames are queueing up, or have been left out. */
  readonly isStrained: boolean;
}

export class RenditionChoice<R extends Rendition> {
  current: R | undefined = undefined;
  /** The best first. */
  readonly renditions: R[] = [];
  private riseAtMs = -Infinity;
  private roseAtMs = -Infinity;
  private waitMs = FIRST_WAIT_MS;
  private probeAtMs = -Infinity;
  private probingSinceMs: number | undefined = undefined;
  private restMs = FIRST_REST_MS;

  get isProbing(): boolean {
    return this.probingSinceMs !== undefined;
  }

  add(rendition: R): void {
    this.renditions.push(rendition);
    this.renditions.sort((a, b) => a.rank - b.rank);
  }

  remove(rendition: R): void {
    this.renditions.splice(this.renditions.indexOf(rendition), 1);
  }

  /** The one to change to at its next keyframe, or else the current one. */
  wanted(room: Room, nowMs: number): R | undefined {
    const { current } = this;
    const alive = this.renditions.filter((each) => each.isAlive(nowMs));
    const most = Math.min(room.bitsPerSecond, room.ceilingBitsPerSecond);
    const bestOf = (list: R[]): R | undefined =>
      list.find(({ rates }) => rates.bitsPerSecond(nowMs) <= most) ?? list.at(-1);
    if (!current || !alive.includes(current)) return bestOf(alive);
    const rate = current.rates.bitsPerSecond(nowMs);
    if (rate > room.ceilingBitsPerSecond || rate > room.bitsPerSecond * (room.isStrained ? 1 : CLEARLY_OVER))
      return bestOf(alive.filter(({ rank }) => rank > current.rank)) ?? current;
    if (nowMs < this.riseAtMs) return current;
    const hasRoom = ({ rates }: R): boolean =>
      ROOM_TO_RISE * rates.bitsPerSecond(nowMs) <= room.bitsPerSecond;
    return this.better(room, nowMs).find(hasRoom) ?? current;
  }

  changeTo(next: R, nowMs: number): void {
    const { current } = this;
    this.current = next;
    this.probingSinceMs = undefined;
    this.restMs = FIRST_REST_MS;
    if (!current || next.rank === current.rank) return;
    if (next.rank < current.rank) return void (this.roseAtMs = nowMs);
    this.waitMs =
      nowMs - this.roseAtMs < LASTING_MS ? Math.min(2 * this.waitMs, LAST_WAIT_MS) : FIRST_WAIT_MS;
    this.riseAtMs = nowMs + this.waitMs;
    this.probeAtMs = nowMs + this.restMs;
  }

  /** The rate at which the picture and ballast together should now try the path. 0 for no probe. */
  probeBitsPerSecond(room: Room, nowMs: number): number {
    const rate = this.better(room, nowMs).at(-1)?.rates.bitsPerSecond(nowMs) ?? 0;
    if (nowMs - (this.probingSinceMs ?? nowMs) > LONGEST_PROBE_MS) this.onFull(nowMs);
    if (nowMs < this.probeAtMs || room.isStrained || ROOM_TO_RISE * rate <= room.bitsPerSecond) {
      this.probingSinceMs = undefined;
      return 0;
    }
    this.probingSinceMs ??= nowMs;
    return PROBE_FOR * rate;
  }

  /** The path has filled up, so a probe has its answer. */
  onFull(nowMs: number): void {
    if (this.probingSinceMs !== undefined) this.restMs = Math.min(2 * this.restMs, LAST_REST_MS);
    this.probingSinceMs = undefined;
    this.probeAtMs = nowMs + this.restMs;
  }

  private better({ ceilingBitsPerSecond }: Room, nowMs: number): R[] {
    return this.renditions.filter(
      (each) =>
        each.rank < (this.current?.rank ?? 0) &&
        each.isAlive(nowMs) &&
        each.rates.bitsPerSecond(nowMs) <= UNDER_CEILING * ceilingBitsPerSecond,
    );
  }
}
