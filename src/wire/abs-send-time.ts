// The abs-send-time header extension: 24 bits of seconds, in 6.18 fixed point.

export const ABS_SEND_TIME_URI = 'http://www.webrtc.org/experiments/rtp-hdrext/abs-send-time';
export const ABS_SEND_TIME_BYTES = 3;
export const ABS_SEND_TIME_WRAP_MS = 64_000;

const TICKS_PER_SECOND = 2 ** 18;

/** The time since the field last wrapped. */
export function readAbsSendTimeMs(field: Uint8Array): number {
  return (((field[0] << 16) | (field[1] << 8) | field[2]) * 1000) / TICKS_PER_SECOND;
}

export function encodeAbsSendTime(timeMs: number): Uint8Array {
  const ticks = Math.floor(((timeMs % ABS_SEND_TIME_WRAP_MS) / 1000) * TICKS_PER_SECOND);
  return Uint8Array.of(ticks >> 16, ticks >> 8, ticks);
}
