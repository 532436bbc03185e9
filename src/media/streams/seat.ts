import type { RtpPacket } from '../packets.js';
import type { RtpStream } from '../stream.js';

/** Long enough that two senders at once do not take turns, and short enough that a restart is hardly seen. */
const VACANT_AFTER_MS = 1000;

/** A place for one stream at a time. Another gets it once the holder has gone quiet. */
export class Seat {
  holder: RtpStream | undefined = undefined;
  private lastMs = -Infinity;

  admits({ stream }: RtpPacket, nowMs: number): boolean {
    const isTaken = this.holder?.ended === false && nowMs - this.lastMs < VACANT_AFTER_MS;
    // The same SSRC from another address is a sender that has restarted, or whose NAT has.
    if (isTaken && stream.ssrc !== this.holder?.ssrc) return false;
    [this.holder, this.lastMs] = [stream, nowMs];
    return true;
  }
}
