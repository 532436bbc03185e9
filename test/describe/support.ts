// Packets, messages and files for the tests of what `receive` tells a player.
import { readFileSync } from 'node:fs';
import { encodeRtcp, encodeRtp } from '../../src/wire/index.js';
import { mockCamera, URL } from '../rtsp/mock-camera.js';
import { startReceive, startSend } from './pair.js';

export const KEY = 'WVNfX19zZW1jdGwgKCkgewkyMjA7fQp9CnVubGVz';
export const mediaLines = (file) =>
  readFileSync(file, 'utf8')
    .split('\r\n')
    .slice(4, -1)
    .map((line) => line.replace(/^(m=\w+) \d+/, '$1 PORT'));
export const rtp = (ssrc, payloadType, sequence = 0) =>
  encodeRtp({ ssrc, payloadType, sequence, timestamp: 0, marker: true, payload: Uint8Array.of(0x65, 0x88) });
export const description = (body) =>
  encodeRtcp([
    {
      type: 'app',
      ssrc: 9,
      subtype: 1,
      name: 'RTPI',
      data: Buffer.from(JSON.stringify({ ssrc: 1, media: 'video', ...body })),
    },
  ]);

export async function cameraPair(set = {}, quirks = {}) {
  const receive = await startReceive(set);
  const camera = await mockCamera(receive.clock, quirks);
  const send = await startSend(receive, URL, set);
  await receive.advance(500);
  return { receive, camera, send };
}
