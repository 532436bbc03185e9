import { addMsToNtp, ntpDeltaMs, ntpFromUnixMs, type NtpTimestamp } from '../../wire/ntp.js';

/** A report may be this late, or its track's clock this far from another's, and still be believed. */
const MAX_STRAY_MS = 3000;

/**
 * Moves the times in a camera's sender reports onto our clock. All tracks move alike, so they stay in step.
 * A camera that reboots into 1970, or sets its clock, thus makes no jump at the player.
 */
export class CameraClock {
  private offsetMs: number | undefined = undefined;

  toOurs(ntp: NtpTimestamp, unixMs: number): NtpTimestamp {
    const offsetMs = ntpDeltaMs(ntpFromUnixMs(unixMs), ntp);
    if (this.offsetMs === undefined || Math.abs(offsetMs - this.offsetMs) > MAX_STRAY_MS)
      this.offsetMs = offsetMs;
    return addMsToNtp(ntp, this.offsetMs);
  }
}
