import { readUint32, writeUint32 } from '../bytes.js';
import { type Codec, PacketType } from './codec.js';
import { readReports, reportsBytes, writeReports } from './report-blocks.js';
import type { ReceiverReport } from './types.js';

const REPORTS_OFFSET = 4;

/** RFC 3550 section 6.4.2. */
export const receiverReportCodec: Codec<ReceiverReport> = {
  packetType: PacketType.rr,
  count: (packet) => packet.reports.length,
  read(body, count) {
    const reports = readReports(body, REPORTS_OFFSET, count);
    return reports && { type: 'rr', ssrc: readUint32(body, 0), ...reports };
  },
  bodyBytes: (packet) => REPORTS_OFFSET + reportsBytes(packet),
  write(body, packet) {
    writeUint32(body, 0, packet.ssrc);
    writeReports(body, REPORTS_OFFSET, packet);
  },
};
