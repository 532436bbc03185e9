// One good stream from an encoder, through a sender and `receiver`, to a player that checks what it gets.
import {
  type Address,
  encodeRtcp,
  encodeRtp,
  makeAddress,
  ntpFromUnixMs,
  parseRtcp,
  parseRtp,
} from '../../src/wire/index.js';
import { openPeer, type Peer, type Relay, type Rig, rtcpAddress } from './rig.js';

export const GOOD_SSRC = 0xffff_ffff;
const PACKET_MS = 20;
const PACKETS_PER_REPORT = 100;
const CNAME = 'good@example';
const payload = Buffer.alloc(160, 'good');

export interface CallOptions {
  readonly sender?: 'sender' | 'multi-sender';
  readonly key?: string;
}

/** What the player saw under the good stream's SSRC, and what the breakers made of it. */
export interface Outcome {
  readonly sent: number;
  readonly lost: number;
  /** Packets, SRs and BYEs that were not the encoder's. */
  readonly foreignPackets: number;
  readonly foreignRtcp: number;
  readonly trips: number;
}

export interface Call {
  readonly relays: Readonly<Record<'sender' | 'receiver', Relay>>;
  /** The RTP port of each side that can be written to. */
  readonly sides: Readonly<Record<'encoder' | 'far' | 'receiver', Address>>;
  /** The last sequence number sent. */
  sequence(): number;
  /** Stops everything. It rejects if a pipeline has failed. */
  end(): Promise<Outcome>;
}

function goodPacket(sequence: number): Uint8Array {
  const timestamp = 8 * PACKET_MS * sequence;
  return encodeRtp({ ssrc: GOOD_SSRC, sequence, timestamp, payloadType: 0, marker: false, payload });
}

/** The encoder's wall clock starts in 1970, so that any other SR stands out. */
function goodReport(sequence: number): Uint8Array {
  const times = { ntp: ntpFromUnixMs(PACKET_MS * sequence), rtpTimestamp: 8 * PACKET_MS * sequence };
  return encodeRtcp([
    { type: 'sr', ssrc: GOOD_SSRC, reports: [], ...times, packetCount: sequence, octetCount: 0 },
    { type: 'sdes', chunks: [{ ssrc: GOOD_SSRC, items: [{ type: 1, text: CNAME }] }] },
  ]);
}

function countForeign(data: Uint8Array): number {
  const firstDay = ntpFromUnixMs(86_400_000).seconds;
  return (parseRtcp(data) ?? []).filter((packet) => {
    if (packet.type === 'bye') return packet.ssrcs.includes(GOOD_SSRC);
    return packet.type === 'sr' && packet.ssrc === GOOD_SSRC && packet.ntp.seconds > firstDay;
  }).length;
}

async function startSender(
  rig: Rig,
  options: CallOptions,
  near: Address,
  to: string,
): Promise<[Relay, Address]> {
  const { sender = 'sender', key } = options;
  const relay = await rig.start(sender, { listen: near.text, to, ...(key && { key }) });
  const bound = relay.events.filter(({ type, port }) => type === 'socket.bound' && port !== near.port);
  const port = bound[0].port as number;
  return [relay, makeAddress(near.host, port)];
}

/** It has been flowing for three seconds when this resolves. */
export async function startCall(rig: Rig, options: CallOptions = {}): Promise<Call> {
  const [near, far, other, to, from] = Array.from({ length: 5 }, () => rig.freeAddress());
  const played = new Set<number>();
  let [sent, foreignPackets, foreignRtcp] = [0, 0, 0];
  const peers: Peer[] = [
    await openPeer(rig, from),
    await openPeer(rig, rtcpAddress(from)),
    await openPeer(rig, rtcpAddress(to), ({ data }) => (foreignRtcp += countForeign(data))),
    await openPeer(rig, to, ({ data }) => {
      const header = parseRtp(data);
      if (header?.ssrc !== GOOD_SSRC) return;
      const count = header.timestamp / (8 * PACKET_MS);
      if (count < sent && Buffer.compare(data, goodPacket(count)) === 0) played.add(count);
      else foreignPackets++;
    }),
  ];
  const receiver = await rig.start('receiver', { listen: far.text, to: to.text, key: options.key ?? '' });
  const others =
    options.sender === 'multi-sender' ? [await rig.start('receiver', { listen: other.text })] : [];
  const [sender, back] = await startSender(
    rig,
    options,
    near,
    [far, ...others.map(() => other)].map(({ text }) => text).join(),
  );
  const timer = rig.clock.every(PACKET_MS, () => {
    if (sent % PACKETS_PER_REPORT === 0) peers[1].send(goodReport(sent), rtcpAddress(near));
    peers[0].send(goodPacket(sent++), near);
  });
  await rig.wait(3000);
  return {
    relays: { sender, receiver },
    sides: { encoder: near, far: back, receiver: far },
    sequence: () => (sent - 1) & 0xffff,
    async end() {
      // A flood's harm may show only in the reports that follow it.
      await rig.wait(10_000);
      timer.cancel();
      await rig.wait(1000);
      const trips = sender.events.filter(
        ({ type, ssrc }) => type === 'breaker.tripped' && ssrc === GOOD_SSRC,
      ).length;
      const outcome = { sent, lost: sent - played.size, foreignPackets, foreignRtcp, trips };
      for (const each of [sender, receiver, ...others]) await each.stop();
      for (const peer of peers) await peer.close();
      return outcome;
    },
  };
}
