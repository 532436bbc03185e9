import { readUint32, wordAligned, writeUint32 } from '../bytes.js';
import { type Codec, PacketType } from './codec.js';
import { readText, textBytes, writeText } from './text.js';
import type { SdesChunk, SdesItem, SourceDescription } from './types.js';

const END = 0;

/** Each chunk ends with at least one null byte, on a word boundary. */
function chunkBytes({ items }: SdesChunk): number {
  return wordAligned(items.reduce((sum, item) => sum + 1 + textBytes(item.text), 4) + 1);
}

/** RFC 3550 section 6.5. */
export const sdesCodec: Codec<SourceDescription> = {
  packetType: PacketType.sdes,
  count: (packet) => packet.chunks.length,
  read(body, count) {
    const chunks: SdesChunk[] = [];
    for (let offset = 0; chunks.length < count; offset = wordAligned(offset + 1)) {
      if (offset + 4 > body.length) return undefined;
      const items: SdesItem[] = [];
      chunks.push({ ssrc: readUint32(body, offset), items });
      for (offset += 4; offset < body.length && body[offset] !== END; offset += 2 + body[offset + 1]) {
        const text = readText(body, offset + 1);
        if (text === undefined) return undefined;
        items.push({ type: body[offset], text });
      }
    }
    return { type: 'sdes', chunks };
  },
  bodyBytes: (packet) => packet.chunks.reduce((sum, chunk) => sum + chunkBytes(chunk), 0),
  write(body, packet) {
    let offset = 0;
    for (const { ssrc, items } of packet.chunks) {
      writeUint32(body, offset, ssrc);
      offset += 4;
      for (const { type, text } of items) {
        body[offset] = type;
        offset = writeText(body, offset + 1, text);
      }
      offset = wordAligned(offset + 1);
    }
  },
};
