import { readUint32, writeUint32 } from '../bytes.js';
import { type Codec, PacketType } from './codec.js';
import { readReports, reportsBytes, writeReports } from './report-blocks.js';
import type { SenderReport } from './types.js';

const REPORTS_OFFSET = 24;

/** RFC 3550 section 6.4.1. */
export const senderReportCodec: Codec<SenderReport> = {
  packetType: PacketType.sr,
  count: (packet) => packet.reports.length,
  read(body, count) {
    const reports = readReports(body, REPORTS_OFFSET, count);
    if (!reports) return undefined;
    return {
      type: 'sr',
      ssrc: readUint32(body, 0),
      ntp: { seconds: readUint32(body, 4), fraction: readUint32(body, 8) },
      rtpTimestamp: readUint32(body, 12),
      packetCount: readUint32(body, 16),
      octetCount: readUint32(body, 20),
      ...reports,
    };
  },
  bodyBytes: (packet) => REPORTS_OFFSET + reportsBytes(packet),
  write(body, packet) {
    writeUint32(body, 0, packet.ssrc);
    writeUint32(body, 4, packet.ntp.seconds);
    writeUint32(body, 8, packet.ntp.fraction);
    writeUint32(body, 12, packet.rtpTimestamp);
    writeUint32(body, 16, packet.packetCount);
    writeUint32(body, 20, packet.octetCount);
    writeReports(body, REPORTS_OFFSET, packet);
  },
};
