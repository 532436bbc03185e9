// The shipped `sender` and `receiver` on emulated sockets, with a NAT between them that a test can change.
import { openPeer, rtcpAddress } from '../../bench/hardening/rig.js';
import { virtualRig } from '../../bench/hardening/virtual-rig.js';
import { testPipeline } from '../../src/testing/index.js';
import { encodeRtcp, makeAddress, parseRtcp, parseRtp } from '../../src/wire/index.js';
import { rtpBytes } from '../support/packets.js';

export const at = (port, host = '127.0.0.1') => makeAddress(host, port);
export const [NEAR, BACK, NAT, FAR, PLAYER] = [5004, 5504, 5804, 6004, 7004].map((port) => at(port));

export async function world(set = {}, { sender: ownSet = {}, receiver: farSet = {} } = {}) {
  const rig = virtualRig();
  const { clock } = rig;
  const [played, playedRtcp] = [[], []];
  await openPeer(rig, PLAYER, ({ data }) => played.push(parseRtp(data)));
  await openPeer(rig, rtcpAddress(PLAYER), ({ data }) => playedRtcp.push(...parseRtcp(data)));

  const outside = [];
  const inside = await Promise.all(
    [NAT, rtcpAddress(NAT)].map((address, i) =>
      openPeer(rig, address, ({ data }) => w.isPathUp && outside[i].send(data, at(FAR.port + i))),
    ),
  );
  let seed = 0;
  const start = (name, more) =>
    testPipeline(name, { clock, seed: ++seed, env: {}, set: { ...set, ...more } });

  const w = {
    ...{ played, playedRtcp, clock, isPathUp: true, sent: 0, sender: undefined, receiver: undefined },
    advance: rig.wait,
    /** What the encoder sends next, every 20 ms. */
    encoder: { ssrc: 1, sequence: 65_000, bytes: 200, socket: await openPeer(rig) },
    /** A socket that keeps what it is sent. */
    async peer(address = at(0)) {
      const received = [];
      const peer = await openPeer(rig, address, ({ data }) => received.push(data));
      return {
        ...peer,
        received,
        sendRtcp: (packets, to) => peer.send(encodeRtcp(packets), rtcpAddress(to)),
      };
    },
    async rebind(host = '127.0.0.3') {
      for (const i of [0, 1]) {
        await outside[i]?.close();
        const port = 20_000 + 7 * ++seed;
        outside[i] = await openPeer(rig, at(port, host), ({ data }) =>
          inside[i].send(data, at(BACK.port + i)),
        );
      }
    },
    async restartSender() {
      await w.sender?.stop();
      w.sender = await start('sender', { listen: NEAR.text, bind: BACK.text, to: NAT.text, ...ownSet });
    },
    async restartReceiver() {
      await w.receiver?.stop();
      w.receiver = await start('receiver', { listen: FAR.text, to: PLAYER.text, ...farSet });
    },
    breakerEvents: () => w.sender.events().filter(({ type }) => type.startsWith('breaker.')),
    /** How many of the packets of the next `durationMs` do not reach the player. */
    async lostIn(durationMs) {
      await w.advance(0);
      const before = w.sent - played.length;
      await w.advance(durationMs);
      return w.sent - played.length - before;
    },
  };
  await w.rebind();
  await w.restartReceiver();
  await w.restartSender();
  clock.every(20, () => {
    const { socket, ...fields } = w.encoder;
    socket.send(rtpBytes({ ...fields, payloadType: 0, timestamp: 8 * Math.round(clock.now()) }), NEAR);
    w.encoder.sequence++;
    w.sent++;
  });
  return w;
}
