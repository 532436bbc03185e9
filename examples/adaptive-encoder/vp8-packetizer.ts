import { randomInt } from 'node:crypto';

const PAYLOAD_TYPE = 96;
const MAX_PAYLOAD_BYTES = 1180;

/** Gives a function that cuts each VP8 frame in turn into the RTP packets of one stream (RFC 7741). */
export function vp8Packetizer(frameRate: number): (frame: Buffer) => Buffer[] {
  const ssrc = randomInt(2 ** 32);
  let [sequence, timestamp] = [randomInt(2 ** 16), randomInt(2 ** 32)];
  return (frame) => {
    const packets: Buffer[] = [];
    timestamp = (timestamp + 90_000 / frameRate) >>> 0;
    for (let offset = 0; offset < frame.length; offset += MAX_PAYLOAD_BYTES) {
      const end = offset + MAX_PAYLOAD_BYTES;
      // The RTP header, whose marker ends a frame, then the descriptor, whose S bit starts one.
      const header = Buffer.alloc(13);
      header[0] = 0x80;
      header[1] = (end >= frame.length ? 0x80 : 0) | PAYLOAD_TYPE;
      header.writeUInt16BE(sequence++ & 0xffff, 2);
      header.writeUInt32BE(timestamp, 4);
      header.writeUInt32BE(ssrc, 8);
      header[12] = offset === 0 ? 0x10 : 0;
      packets.push(Buffer.concat([header, frame.subarray(offset, end)]));
    }
    return packets;
  };
}
