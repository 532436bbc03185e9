// When a stream's own packets show trouble: loss, silence, or frames that come unevenly.
import { VIDEO_CLOCK_RATE } from '../../../wire/codec.js';
import type { RtpHeader } from '../../../wire/rtp.js';
import { timestampDelta } from '../../../wire/serial.js';
import { Lateness } from './lateness.js';
import type { Arrival } from './sequence-ledger.js';
import { type Spell, Spells } from './spells.js';

const LEAST_GAP_MS = 500;
/** For a slow stream, a gap is so many times the mean time between its frames. */
const LEAST_GAP_FRAMES = 5;
/** Audio that pauses this often suppresses silence. */
const HABIT = 3;
/** No encoder sends a frame longer than this before its turn. */
const MAX_REORDER_MS = 1000;

type Timed = RtpHeader & { readonly timeMs: number };

export interface MediaSpells {
  readonly loss: readonly Spell[];
  readonly gaps: readonly Spell[];
  readonly jitter: readonly Spell[];
}

export class MediaTrouble {
  private readonly loss = new Spells();
  private readonly gaps = new Spells();
  /** Gaps in audio that its timestamps account for. */
  private readonly pauses = new Spells();
  private pauseCount = 0;
  private readonly lateness = new Lateness();
  /** Sequence numbers covered, and those of them that are missing. */
  private expected = 0;
  private lost = 0;
  private frames = 0;
  private lastMs: number;
  private newestTimestamp: number | undefined = undefined;
  private mediaMs = 0;
  private reorderMs = 0;

  constructor(private readonly firstMs: number) {
    this.lastMs = firstMs;
  }

  /** @param lost The stream's total so far. */
  add(packet: Timed, arrival: Arrival, lost: number, clockRate: number | undefined): void {
    if (arrival === 'duplicate') return;
    const { timeMs } = packet;
    const missing = lost - this.lost;
    const expected = this.expected + missing + 1;
    if (missing > 0) this.loss.addLoss(this.lastMs, timeMs, missing, this.expected, expected);
    else if (missing < 0) this.loss.forgive(-missing);
    if (arrival === 'restart') this.interrupt();
    if (timeMs - this.lastMs >= LEAST_GAP_MS) this.addGap(packet, missing, clockRate);
    this.expected = expected;
    this.lost = lost;
    this.lastMs = Math.max(this.lastMs, timeMs);
  }

  /** For packets of the main payload type. Only a frame's first is timed, since a sender may pace the rest. */
  time({ timestamp, timeMs }: Timed, arrival: Arrival, clockRate: number | undefined): void {
    const ticks = this.newestTimestamp === undefined ? 1 : timestampDelta(timestamp, this.newestTimestamp);
    if (ticks === 0) return;
    const stepMs = clockRate === undefined ? 0 : (1000 * ticks) / clockRate;
    if (ticks < 0 && arrival === 'late') {
      if (clockRate !== undefined) this.lateness.add(timeMs - this.mediaMs - stepMs, timeMs, this.reorderMs);
      return;
    }
    if (ticks < 0 && stepMs > -MAX_REORDER_MS) {
      // Packets in order with timestamps out of order are B frames, which make the others look early.
      this.reorderMs = Math.max(this.reorderMs, -stepMs);
      return;
    }
    this.newestTimestamp = timestamp;
    this.mediaMs += stepMs;
    this.frames++;
    if (clockRate === undefined || ticks < 0) this.lateness.restart();
    else this.lateness.add(timeMs - this.mediaMs, timeMs, this.reorderMs);
  }

  /** The next timestamp has nothing to do with the last. */
  interrupt(): void {
    this.newestTimestamp = undefined;
    this.lateness.restart();
  }

  summary(): MediaSpells {
    const frameMs = (this.lastMs - this.firstMs) / Math.max(1, this.frames);
    const gaps = [...this.gaps.summary(), ...(this.pauseCount < HABIT ? this.pauses.summary() : [])];
    return {
      loss: this.loss.summary(),
      gaps: gaps.filter(({ worstMs }) => worstMs > LEAST_GAP_FRAMES * frameMs),
      jitter: this.lateness.spells.summary(),
    };
  }

  /** Audio may fall silent between talkspurts. Not every sender marks the next one, as RFC 3551 section 4.1 asks. */
  private addGap({ timeMs, timestamp, marker }: Timed, missing: number, clockRate: number | undefined): void {
    const gapMs = timeMs - this.lastMs;
    this.lateness.restart();
    const mayBeSilence = missing === 0 && clockRate !== VIDEO_CLOCK_RATE;
    if (mayBeSilence && marker) return;
    const skippedMs =
      (1000 * timestampDelta(timestamp, this.newestTimestamp ?? timestamp)) / (clockRate ?? NaN);
    const isPause = mayBeSilence && Math.abs(skippedMs - gapMs) < LEAST_GAP_MS / 2;
    if (isPause) this.pauseCount++;
    (isPause ? this.pauses : this.gaps).addDelay(this.lastMs, timeMs, gapMs);
  }
}
