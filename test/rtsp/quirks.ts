// Ways to change a mock camera's replies, and what playing must look like all the same.
import { expect } from 'vitest';
import { HOST, isConsecutive, PPS, SDP, slice, SPS } from './mock-camera.js';

export const on = (method, change) => ({
  reply: (request, reply, link) => (request.method === method ? change(reply, request, link) : undefined),
});
export const header = (method, name, value) => on(method, (reply) => void (reply.headers[name] = value));
export const controls = (video, audio) => SDP.replace('track1', video).replace('track2', audio);
export const tracksAt = (start, end = '') => [`${start}track1${end}`, `${start}track2${end}`];
export const isText = (bytes) => bytes[0] !== 0x24;
export const QUERY = `rtsp://${HOST}/cam?channel=1&subtype=0`;

/** The first second: 24 or 25 frames of both tracks, whole and in order. */
export function expectPlaying({ of, payloads, harness }, frames = 24) {
  const expected = [SPS, PPS, ...Array.from({ length: frames }, (_, frame) => slice(frame))];
  expect(payloads().slice(0, expected.length)).toEqual(expected);
  expect(of('audio').length).toBeGreaterThanOrEqual(frames);
  expect(isConsecutive(of('video')) && isConsecutive(of('audio'))).toBe(true);
  expect(of('audio')[0].ssrc).not.toBe(of('video')[0].ssrc);
  expect(harness.events('camera.playing')).toHaveLength(1);
}
