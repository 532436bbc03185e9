import { setTimeout as sleep } from 'node:timers/promises';
import { RealClock } from '../../src/core/clock/real.js';
import { makeDatagram } from '../../src/media/packets.js';
import { buildAddon } from '../../src/net/build-addon.js';
import { loadAddon } from '../../src/net/native/binding.js';
import { nativeSockets } from '../../src/net/native/native-socket.js';
import { parseAddress } from '../../src/wire/address.js';
import { lacks } from './needs.js';

/** The native sockets, or nothing where the addon cannot be built. A compiler's error is a failure. */
export function nativeIfPossible() {
  if (process.platform !== 'linux' || lacks(process.env.CC?.split(' ')[0].split('/').pop() || 'cc')) return;
  const built = process.env.RTPIPE_ADDON ? undefined : buildAddon();
  if (built && /error:/.test(built.message)) throw new Error(built.message);
  return built?.ok === false ? undefined : nativeSockets(loadAddon());
}

export async function until(isDone) {
  const deadlineMs = performance.now() + 30_000;
  while (!isDone()) {
    if (performance.now() > deadlineMs) throw new Error(`Timed out waiting for ${isDone}`);
    await sleep(2);
  }
}

export function blockFor(ms) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Bytes that tell one datagram from another. */
export function pattern(bytes, seed = 0) {
  return new Uint8Array(bytes).map((_, index) => index * 7 + seed + (seed >> 8) * (index & 1));
}

/** Opens a socket that records all it is told. */
export async function openRecorder(provider, bind = '127.0.0.1:0', options: any = {}) {
  const { clock = new RealClock(), reading = true, ...rest } = options;
  const log: any = { received: [], sent: [], undelivered: [], blocked: [], overflowed: 0 };
  const listener = {
    received: (batch) => log.received.push(...batch),
    sent: (batch, timeMs) => log.sent.push(...batch.map((outgoing) => ({ ...outgoing, timeMs }))),
    undelivered: (code, to) => log.undelivered.push(`${code} ${to.text}`),
    overflowed: (count) => (log.overflowed += count),
    blocked: (isBlocked) => log.blocked.push(isBlocked),
    failed: (error) => {
      throw error;
    },
  };
  const socket = await provider.open({
    bind: parseAddress(bind),
    clock,
    listener,
    receiveBufferBytes: 4 << 20,
    ...rest,
  });
  if (reading) socket.startReading();
  const send = (data, to, more = {}) =>
    socket.send({
      datagram: makeDatagram(data, 0),
      to: typeof to === 'string' ? parseAddress(to) : to,
      from: socket.address,
      ecn: 0,
      dscp: 0,
      ...more,
    });
  return Object.assign(log, { socket, send, clock, address: socket.address, port: socket.address.port });
}
