/** A 64-bit NTP timestamp (RFC 3550 section 4), as two unsigned words. */
export interface NtpTimestamp {
  readonly seconds: number;
  readonly fraction: number;
}

const UNIX_EPOCH_SECONDS = 2_208_988_800;
const WORD = 2 ** 32;

export function ntpFromUnixMs(unixMs: number): NtpTimestamp {
  return addMsToNtp({ seconds: UNIX_EPOCH_SECONDS, fraction: 0 }, unixMs);
}

export function addMsToNtp(ntp: NtpTimestamp, ms: number): NtpTimestamp {
  const wholeSeconds = Math.floor(ms / 1000);
  const fraction = ntp.fraction + Math.round(((ms - wholeSeconds * 1000) / 1000) * WORD);
  return {
    seconds: (ntp.seconds + wholeSeconds + Math.floor(fraction / WORD)) >>> 0,
    fraction: fraction >>> 0,
  };
}

/** `a - b`, right across an era boundary. */
export function ntpDeltaMs(a: NtpTimestamp, b: NtpTimestamp): number {
  return (((a.seconds - b.seconds) | 0) + (a.fraction - b.fraction) / WORD) * 1000;
}

/** The middle 32 bits, as in LSR and the CCFB report timestamp. */
export function compactNtp(ntp: NtpTimestamp): number {
  return ((ntp.seconds << 16) | (ntp.fraction >>> 16)) >>> 0;
}

/** Converts a span in the compact form's 1/65536 s, such as DLSR. */
export function compactToMs(ticks: number): number {
  return (ticks * 1000) / 65536;
}

export function msToCompact(ms: number): number {
  return Math.floor((ms * 65536) / 1000);
}
