import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { MAX_SECTIONS } from '../../src/features/describe/pipeline/description.js';
import { asCompound, partsBySource } from '../../src/features/describe/pipeline/player-reports.js';
import { openPlayerSocket } from '../../src/features/describe/pipeline/player-socket.js';
import { datagram } from '../../src/media/formats.js';
import { isRtcpDatagram, isRtpPacket, makeRtcp } from '../../src/media/packets.js';
import { PerStream } from '../../src/media/per-stream.js';
import type { RtpStream } from '../../src/media/stream.js';
import { SOCKET_EVENTS } from '../../src/net/endpoint.js';
import { refuseLoop, wouldLoop } from '../../src/net/loops.js';
import { GROUP_SEND_OPTIONS } from '../../src/net/multicast.js';
import { destination } from '../../src/net/options.js';
import { rtcpAddressFor } from '../../src/net/port-pair.js';
import { resolveDestination } from '../../src/net/resolve.js';
import { type Address, makeAddress } from '../../src/wire/address.js';

export const playerSink = defineElement({
  name: 'player-sink',
  description:
    "Sends streams to a player as they are. Each further section of their source's SDP goes two ports up",
  inputs: { in: { format: datagram, description: 'Parsed RTP, and the RTCP that goes with it' } },
  outputs: { received: { format: datagram, optional: true, description: "The player's RTCP" } },
  options: z.object({
    to: destination().describe('Where the first section goes. Its RTCP goes to the next port up'),
    ...GROUP_SEND_OPTIONS,
  }),
  events: SOCKET_EVENTS,
  takesBatches: true,

  async run(inputs, options, context) {
    const { to } = await resolveDestination(options.to, undefined, context.clock);
    refuseLoop(context, [to, rtcpAddressFor(to)]);
    const socket = await openPlayerSocket(context, to, options);
    let hasSections = false;
    const moved = new Set<Address>();
    const streams = new PerStream((stream) => stream);
    const addresses = Array.from({ length: MAX_SECTIONS }, (_, index) =>
      makeAddress(to.host, to.port + 2 * index),
    ).filter((address) => address.port < 0xffff && !wouldLoop(context, address));
    const addressOf = (stream: RtpStream | undefined): Address | undefined =>
      addresses[stream?.section?.index ?? 0];

    context.consume(inputs.in, (item) => {
      if (isRtcpDatagram(item)) {
        const parts = partsBySource(item);
        for (const [ssrc, part] of parts) {
          const stream = streams.sentBy(item.from, ssrc);
          // A report may come before its stream. It can go on only while there is one place for it.
          const address = stream || !hasSections ? addressOf(stream) : undefined;
          if (address)
            socket.send(parts.size === 1 ? item : makeRtcp(asCompound(part, ssrc), item.timeMs), address);
        }
        return;
      }
      const stream = isRtpPacket(item) ? streams.of(item.stream) : undefined;
      const address = addressOf(stream);
      hasSections ||= (stream?.section?.count ?? 1) > 1;
      if (!address) return context.drop('no-destination');
      if (address.port !== to.port + 2 * (stream?.section?.index ?? 0) && !moved.has(address)) {
        moved.add(address);
        const message = `${stream?.id} goes to ${address.text}, since rtpipe itself listens on a port below that`;
        context.warn('section-moved', message);
      }
      socket.send(item, address);
    });
    return { received: socket.received };
  },
});
