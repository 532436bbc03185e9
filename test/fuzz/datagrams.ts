// One well-formed datagram of every kind that rtpipe reads.
import { encodeRtcp, encodeRtp, packMetric, type RtcpPacket } from '../../src/wire/index.js';
import { writeSbdSummaries } from '../../src/wire/sbd-summary.js';

export function rtpSamples(ssrc = 1, sequence = 65_535): Uint8Array[] {
  const payload = Uint8Array.from({ length: 40 }, (_, i) => i);
  const plain = { ssrc, sequence, timestamp: 960 * sequence, payloadType: 96, marker: false, payload };
  return [
    plain,
    { ...plain, payloadType: 0, marker: true, csrcs: [2, 3], paddingBytes: 4 },
    { ...plain, extensions: [{ id: 1, data: Uint8Array.of(1, 2, 3) }] },
    { ...plain, extensions: [{ id: 200, data: new Uint8Array(20) }], payload: new Uint8Array() },
  ].map(encodeRtp);
}

/** From `ssrc`, and about packet `sequence` of `mediaSsrc`. */
export function rtcpSamples(ssrc = 1, mediaSsrc = 2, sequence = 100): Uint8Array[] {
  const loss = { fractionLost: 200, cumulativeLost: 50, highestSequence: sequence };
  const reports = [{ ssrc: mediaSsrc, ...loss, jitter: 9, lastSr: 0x1234, delaySinceLastSr: 100 }];
  const ntp = { seconds: 3_900_000_000, fraction: 0 };
  const sdes: RtcpPacket = { type: 'sdes', chunks: [{ ssrc, items: [{ type: 1, text: 'ü@example' }] }] };
  const rr: RtcpPacket = { type: 'rr', ssrc, reports };
  const counts = { ect0: 9, ect1: 0, ce: 1, notEct: 0, lost: 2, duplicates: 0 };
  const metrics = Uint16Array.of(packMetric(0, 30), 0, packMetric(3, 5));
  const blocks = [{ ssrc: mediaSsrc, beginSequence: (sequence - 2) & 0xffff, metrics }];
  const shape = { skew: -0.5, variabilityMs: 3, frequency: 0.1, lossFraction: 0, bottlenecked: true };
  const compounds: RtcpPacket[][] = [
    [{ type: 'sr', ssrc, reports, ntp, rtpTimestamp: 1, packetCount: 2, octetCount: 3 }, sdes],
    [rr, sdes],
    [rr, sdes, { type: 'bye', ssrcs: [ssrc], reason: 'done' }],
    [{ type: 'ccfb', ssrc, blocks, reportTimestamp: 0x10_0000, dialect: 'count' }],
    [rr, { type: 'ccfb', ssrc, blocks, reportTimestamp: 0x10_0000, dialect: 'count-minus-one' }],
    [{ type: 'nack', ssrc, mediaSsrc, sequences: [1, 2, 40] }],
    [{ type: 'pli', ssrc, mediaSsrc }],
    [{ type: 'fir', ssrc, requests: [{ ssrc: mediaSsrc, sequence: 1 }] }],
    [{ type: 'ecn', ssrc, mediaSsrc, highestSequence: sequence, counts }],
    [rr, { type: 'xr', ssrc, blocks: [{ type: 'ecn-summary', summaries: [{ mediaSsrc, counts }] }] }],
    [writeSbdSummaries(ssrc, 'rfc8382', [{ ssrc: mediaSsrc, summary: { method: 'rfc8382', ...shape } }])],
  ];
  return compounds.map(encodeRtcp);
}
