// Run inside a network namespace: sends one burst between two native sockets, and prints what became of it.
import { setTimeout as sleep } from 'node:timers/promises';
import { nativeIfPossible, openRecorder, pattern, until } from './sockets.js';

const { count, to, bufferBytes = 4 << 20, segmentation, ...marks } = JSON.parse(process.argv[2]);
const native = nativeIfPossible();
const a = await openRecorder(native, '0.0.0.0:0', { receiveBufferBytes: bufferBytes, segmentation });
const b = await openRecorder(native);
for (let index = 0; index < count; index++) a.send(pattern(1400), to ?? b.address, marks);
await until(() => a.sent.length + a.undelivered.length >= count);
await sleep(300);
await b.socket.stopReading();

const undelivered = {};
for (const [code] of a.undelivered.map((line) => line.split(' ')))
  undelivered[code] = (undelivered[code] ?? 0) + 1;
const { sent, blocked, socket } = a;
console.log(
  JSON.stringify({
    sent: sent.length,
    received: b.received.length,
    undelivered,
    blocked,
    segments: socket.segments,
  }),
);
await Promise.all([a.socket.close(), b.socket.close()]);
