// One RTP clock for renditions whose own clocks began anywhere. They show the same scene, so what arrives at the
// same time gets the same timestamp. Keyframes are compared, since other frames may be sent out of order.
import { VIDEO_CLOCK_RATE } from '../../wire/codec.js';
import { timestampDelta } from '../../wire/serial.js';

/** So that the first frame after a change is not shown at the same instant as the last before it. */
const LEAST_STEP_TICKS = VIDEO_CLOCK_RATE / 60;

export interface Clocked {
  readonly rank: number;
  /** Its last keyframe's timestamp, less the time of its arrival in ticks. */
  readonly skewTicks: number;
}

export function skewOf(timestamp: number, arrivalMs: number): number {
  return (timestamp - Math.round((arrivalMs * VIDEO_CLOCK_RATE) / 1000)) | 0;
}

export class Timeline<Source extends Clocked> {
  /** The source whose clock it follows, and so whose sender reports hold for it with `leaderTicks` added. */
  leader: Source | undefined = undefined;
  leaderTicks = 0;
  private skewTicks: number | undefined = undefined;
  private highest: number | undefined = undefined;

  /** A source goes on at this keyframe. Gives what to add to its timestamps. */
  join(source: Source, timestamp: number, isLeaderAlive: boolean): number {
    const { leader } = this;
    if (leader) this.skewTicks = (leader.skewTicks + this.leaderTicks) | 0;
    const ticks = timestampDelta(this.skewTicks ?? source.skewTicks, source.skewTicks);
    if (!leader || source.rank < leader.rank || (source.rank === leader.rank && !isLeaderAlive))
      [this.leader, this.leaderTicks] = [source, ticks];
    if (this.highest === undefined) return ticks;
    return (ticks + Math.max(0, timestampDelta(this.highest + LEAST_STEP_TICKS, timestamp + ticks))) | 0;
  }

  /** A frame has this timestamp, as it is sent. */
  note(timestamp: number): void {
    if (this.highest === undefined || timestampDelta(timestamp, this.highest) > 0) this.highest = timestamp;
  }

  leave(source: Source): void {
    if (source !== this.leader) return;
    this.skewTicks = (source.skewTicks + this.leaderTicks) | 0;
    this.leader = undefined;
  }
}
