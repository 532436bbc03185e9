import { numbers } from '../../media/rows.js';
import { timestampDelta } from '../../wire/serial.js';

const LOOK_BACK_MS = 10_000;
const SECONDS = LOOK_BACK_MS / 1000;

/** Tf and s (section 3), measured from the packets. A frame is a run of packets with one timestamp. */
export class Framing {
  /** The time between the last two frames. */
  lastIntervalMs = 0;
  private timestamp = 0;
  private frameStartMs = -Infinity;
  /**
   * Two rings. First the longest interval that ended in each of the last ten seconds, by second modulo ten.
   * Then the bytes and the packets of each of the last frames.
   */
  private readonly cells: number[];
  private second = 0;
  /** The cell with the bytes of the present frame. */
  private frame = -1;

  /** @param frameGroup G. */
  constructor(frameGroup: number) {
    this.cells = numbers(SECONDS + 2 * 4 * frameGroup);
  }

  add(timestamp: number, bytes: number, timeMs: number): void {
    if (this.frame < 0 || timestampDelta(timestamp, this.timestamp) !== 0) this.startFrame(timestamp, timeMs);
    this.cells[this.frame] += bytes;
    this.cells[this.frame + 1]++;
  }

  /** The longest frame interval of the last ten seconds or, for rarer frames, the latest one. */
  get tfMs(): number {
    let longestMs = this.lastIntervalMs;
    for (let at = 0; at < SECONDS; at++) longestMs = Math.max(longestMs, this.cells[at]);
    return longestMs;
  }

  /** The mean packet size over the last 4 G frames. */
  get sBytes(): number {
    const { cells } = this;
    let bytes = 0;
    let packets = 0;
    for (let at = SECONDS; at < cells.length; at += 2) {
      bytes += cells[at];
      packets += cells[at + 1];
    }
    return packets > 0 ? bytes / packets : 0;
  }

  private startFrame(timestamp: number, timeMs: number): void {
    const { cells } = this;
    this.lastIntervalMs = this.frame < 0 ? 0 : Math.max(0, timeMs - this.frameStartMs);
    this.timestamp = timestamp | 0;
    this.frameStartMs = timeMs;
    this.frame = this.frame < 0 || this.frame + 2 === cells.length ? SECONDS : this.frame + 2;
    cells[this.frame] = cells[this.frame + 1] = 0;

    const second = Math.floor(timeMs / 1000);
    if (second - this.second > SECONDS) this.second = second - SECONDS;
    while (this.second < second) cells[++this.second % SECONDS] = 0;
    const at = this.second % SECONDS;
    if (this.lastIntervalMs <= LOOK_BACK_MS) cells[at] = Math.max(cells[at], this.lastIntervalMs);
  }
}
