// Light streams that come and go through `sender` and `receiver`, each from a port of its own.
import { encodeRtcp, encodeRtp, parseRtp } from '../../src/wire/index.js';
import { openPeer, type Peer, type Relay, type Rig, rtcpAddress } from './rig.js';

const PACKET_MS = 200;
const PACKETS_PER_STREAM = 150;
/** A new stream every 10 s, so three flow at once. */
export const ROUND_MS = 10_000;
const payload = new Uint8Array(160);

export interface Churn {
  readonly relays: Readonly<Record<'sender' | 'receiver', Relay>>;
  readonly counts: { streams: number; sent: number; played: number; trips: number };
  /** Starts a stream, and lets `ROUND_MS` pass. */
  round(): Promise<void>;
  /** Lets the streams run out. */
  finish(): Promise<void>;
}

export async function startChurn(rig: Rig, set: Readonly<Record<string, string>>): Promise<Churn> {
  const [near, far, to] = [rig.freeAddress(), rig.freeAddress(), rig.freeAddress()];
  const counts = { streams: 0, sent: 0, played: 0, trips: 0 };
  const player = await openPeer(rig, to, ({ data }) => parseRtp(data) && counts.played++);
  const playerRtcp = await openPeer(rig, rtcpAddress(to));
  const receiver = await rig.start('receiver', { ...set, listen: far.text, to: to.text });
  const sender = await rig.start('sender', { ...set, listen: near.text, to: far.text });

  /** Every second stream says BYE. Without a key, every third goes straight to the receiver, as a new peer. */
  function play(encoder: Peer, ssrc: number): void {
    const target = ssrc % 3 === 0 && !set.key ? far : near;
    let count = 0;
    const timer = rig.clock.every(PACKET_MS, () => {
      const fields = { ssrc, sequence: 997 * ssrc + count, timestamp: 8 * PACKET_MS * count };
      encoder.send(encodeRtp({ ...fields, payloadType: 0, marker: false, payload }), target);
      counts.sent++;
      if (++count < PACKETS_PER_STREAM) return;
      timer.cancel();
      if (ssrc % 2 === 0) encoder.send(encodeRtcp([{ type: 'bye', ssrcs: [ssrc] }]), rtcpAddress(target));
      void encoder.close();
    });
  }

  return {
    relays: { sender, receiver },
    counts,
    async round() {
      play(await openPeer(rig), ++counts.streams);
      await rig.wait(ROUND_MS);
      const events = [sender, receiver].flatMap((relay) => relay.events.splice(0));
      counts.trips += events.filter(({ type }) => type === 'breaker.tripped').length;
    },
    async finish() {
      await rig.wait(PACKET_MS * PACKETS_PER_STREAM);
      for (const relay of [sender, receiver]) await relay.stop();
      for (const peer of [player, playerRtcp]) await peer.close();
    },
  };
}
