import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { InputError, messageOf } from '../../src/core/errors.js';
import { filePath } from '../../src/core/units.js';
import { findPlaces } from '../../src/features/describe/pipeline/player-ports.js';
import { asCompound, partsBySource } from '../../src/features/describe/pipeline/player-reports.js';
import { openPlayerSocket } from '../../src/features/describe/pipeline/player-socket.js';
import { PLAYER_EVENTS, PlayerTracks } from '../../src/features/describe/pipeline/player-tracks.js';
import { SdpFile } from '../../src/features/describe/pipeline/sdp-file.js';
import { datagram } from '../../src/media/formats.js';
import { isRtcpDatagram, isRtpPacket, makeRtcp, type RtcpDatagram } from '../../src/media/packets.js';
import { rewriteReports } from '../../src/media/source-rtcp.js';
import { SOCKET_EVENTS } from '../../src/net/endpoint.js';
import { refuseLoop } from '../../src/net/loops.js';

export const playerFile = defineElement({
  name: 'player-file',
  description:
    'Writes an SDP file for a player once the codecs are known, and sends the streams to the ports in it',
  inputs: { in: { format: datagram, description: 'Parsed RTP, and the RTCP that goes with it' } },
  outputs: { received: { format: datagram, optional: true, description: "The player's RTCP" } },
  options: z.object({
    file: filePath().describe(
      'If it exists, its addresses are kept. Otherwise free ports on 127.0.0.1 are chosen',
    ),
  }),
  events: { ...SOCKET_EVENTS, ...PLAYER_EVENTS },

  async run(inputs, options, context) {
    const file = await SdpFile.open(options.file);
    const places = await findPlaces(context, file.text).catch((error: unknown) => {
      throw new InputError(`${file.path}: ${messageOf(error)}`);
    });
    for (const { address } of places) refuseLoop(context, [address]);
    const socket = await openPlayerSocket(context, places[0].address);
    const tracks = new PlayerTracks(context, file, places);

    function passReports(item: RtcpDatagram): void {
      for (const [ssrc, part] of partsBySource(item)) {
        const track = tracks.of(ssrc);
        if (!track) continue;
        const packets = rewriteReports(part, () => ({ ssrc: track.ssrc, ticks: track.splice.ticks }));
        socket.send(makeRtcp(asCompound(packets, track.ssrc), item.timeMs), track.address);
      }
    }

    context.consume(inputs.in, (item) => {
      if (isRtcpDatagram(item)) return passReports(item);
      if (!isRtpPacket(item)) return context.drop('not-parsed');
      const track = tracks.admit(item);
      if (track) socket.send(track.convert(item), track.address);
    });
    return { received: socket.received };
  },
});
