// What the elements that write RTCP have in common.
import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { size } from '../../../core/units.js';

/** Reports on thousands of streams leave a datagram at a time, so as to hold up neither end. */
export const [SENDER_REPORT_GAP_MS, RECEIVER_REPORT_GAP_MS] = [5, 8];
/** Feedback must keep up with the packets, and leaves in bursts. */
export const [FEEDBACK_PER_TURN, TURN_GAP_MS] = [8, 2];

export function mtuOption(bytes: number): ReturnType<ReturnType<typeof size>['prefault']> {
  return size({ min: '256B', max: '65000B' })
    .prefault(`${bytes}B`)
    .describe('The largest RTCP datagram, as UDP payload and before SRTCP');
}

export function randomSsrc(random: () => number): number {
  return Math.floor(random() * 0xffff_fffe) + 1;
}

/** The same in every process on a host, so that players tie its audio and video together, yet naming nobody. */
export function hostCname(): string {
  return createHash('sha256').update(`rtpipe ${hostname()}`).digest('base64url').slice(0, 16);
}

/** Nine characters: with an empty RR that makes 28 bytes, which one SR with its CNAME pays for. */
export function randomCname(random: () => number): string {
  return Array.from({ length: 9 }, () => Math.floor(random() * 36).toString(36)).join('');
}
