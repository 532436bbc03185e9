import { readUint32, view, writeUint32 } from '../bytes.js';
import { type Codec, PacketType } from './codec.js';
import type { App } from './types.js';

const DATA_OFFSET = 8;

/** RFC 3550 section 6.7. Data is written with zeros up to a whole word. */
export const appCodec: Codec<App> = {
  packetType: PacketType.app,
  count: (packet) => packet.subtype,
  read(body, subtype) {
    if (body.length < DATA_OFFSET) return undefined;
    const name = String.fromCharCode(...view(body, 4, DATA_OFFSET));
    return { type: 'app', ssrc: readUint32(body, 0), subtype, name, data: view(body, DATA_OFFSET) };
  },
  bodyBytes: (packet) => DATA_OFFSET + packet.data.length,
  write(body, { ssrc, name, data }) {
    writeUint32(body, 0, ssrc);
    for (let i = 0; i < 4; i++) body[4 + i] = name.charCodeAt(i);
    body.set(data, DATA_OFFSET);
  },
};
