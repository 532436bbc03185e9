// RTCP that other programs wrote, against their own account of it or tshark's.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { isReceived, metricEcn } from '../../src/wire/rtcp/ccfb.js';
import { encodeRtcp, parseRtcp } from '../../src/wire/rtcp/compound.js';
import { lacksShared, sharedPath } from '../support/needs.js';
import { fromHex, toHex } from '../support/packets.js';

const load = (path) => JSON.parse(readFileSync(sharedPath(path), 'utf8'));

function asPionMetric(metric) {
  return isReceived(metric)
    ? { received: true, ecn: metricEcn(metric), ato: metric & 0x1fff }
    : { received: false };
}

function asPionBlock({ ssrc, beginSequence, metrics }) {
  const entries = Array.from(metrics, (metric, i) => ({
    seq: (beginSequence + i) % 65536,
    ...asPionMetric(metric),
  }));
  return { ssrc, beginSeq: beginSequence, numReportsField: expect.any(Number), metrics: entries };
}

/** The values on tshark's lines with this label, as numbers where they are. */
function dissected(vector, label) {
  const pattern = new RegExp(`^\\s*(?:${label}):? (\\S+)`);
  return vector.tsharkDecode
    .flatMap((line) => pattern.exec(line)?.[1] ?? [])
    .map((text) => (isNaN(+text) ? text : +text));
}

describe.skipIf(lacksShared)('published vectors', () => {
  it("reads pion's CCFB in both dialects", () => {
    const { vectors } = load('third-party/ccfb-vectors.json');
    expect(vectors.length).toBeGreaterThan(15);
    for (const { level, numReports, hex, expected } of vectors) {
      const ccfbDialect = numReports === 'count' ? 'count' : 'count-minus-one';
      if (level === 'metric') {
        expect(asPionMetric(parseInt(hex, 16))).toEqual(expected);
      } else if (level === 'reportBlock') {
        const words = (2 + hex.length / 8).toString(16).padStart(4, '0');
        const [packet] = parseRtcp(fromHex(`8bcd${words} 00000001 ${hex} 00000001`), { ccfbDialect });
        expect(packet.blocks.map(asPionBlock)).toEqual([expected]);
      } else {
        const [packet] = parseRtcp(fromHex(hex));
        const { ssrc: senderSsrc, reportTimestamp } = packet;
        expect({ senderSsrc, reportTimestamp, blocks: packet.blocks.map(asPionBlock) }).toEqual(expected);
        expect(toHex(encodeRtcp([packet]))).toBe(hex);
      }
    }
  });

  it('reads the RTCP of pion, aiortc and mediasoup as tshark does', () => {
    const seen = new Set();
    for (const vector of load('third-party/rtcp-vectors.json').vectors) {
      const packets = parseRtcp(fromHex(vector.hex));
      const all = (type, pick) => packets.filter((packet) => packet.type === type).flatMap(pick);
      const blocks = packets.flatMap((packet) => packet.reports ?? []);
      expect(packets).toHaveLength(dissected(vector, 'Packet type').length);
      expect(blocks.map((block) => block.highestSequence)).toEqual(
        dissected(vector, 'Extended highest sequence number received'),
      );
      expect(blocks.map((block) => block.jitter)).toEqual(dissected(vector, 'Interarrival jitter'));
      expect(blocks.map((block) => block.lastSr)).toEqual(dissected(vector, 'Last SR timestamp'));
      expect(
        all('sr', (sr) => [sr.ntp.seconds, sr.ntp.fraction, sr.rtpTimestamp, sr.packetCount, sr.octetCount]),
      ).toEqual(dissected(vector, "Timestamp, .SW|RTP timestamp|Sender's \\w+ count"));
      expect(all('sdes', (sdes) => sdes.chunks[0].items[0].text)).toEqual(dissected(vector, 'Text'));
      expect(all('nack', (nack) => nack.sequences)).toEqual(
        dissected(vector, 'RTCP Transport Feedback NACK PID|Frame'),
      );
      expect(all('xr', (xr) => xr.blocks)).toHaveLength(dissected(vector, 'Block').length);
      for (const packet of packets) {
        seen.add(packet.type === 'raw' ? `${packet.packetType}/${packet.format}` : packet.type);
        if (packet.ssrc !== undefined)
          expect(dissected(vector, 'Sender SSRC|Identifier')).toContain(packet.ssrc);
        if (packet.mediaSsrc !== undefined)
          expect(dissected(vector, 'Media source SSRC')).toContain(packet.mediaSsrc);
      }
      // Padding is not written back.
      if (!vector.hex.startsWith('a0')) expect(toHex(encodeRtcp(packets))).toBe(vector.hex);
    }
    expect(seen).toEqual(
      new Set(['sr', 'rr', 'sdes', 'bye', 'app', 'pli', 'nack', 'ecn', 'xr', '205/5', '205/15']),
    );
  });
});

describe.skipIf(lacksShared)("Chromium's RTCP", () => {
  const runs = () => load('recordings/chromium-rtcp.json').runs;
  const packetsOf = (run) => run.rtcp.flatMap(({ hex }) => parseRtcp(fromHex(hex)));

  it('is read whole, in the count dialect, and written back byte for byte', () => {
    for (const { hex, types } of runs().flatMap((run) => run.rtcp)) {
      const packets = parseRtcp(fromHex(hex));
      expect(packets).toHaveLength(types.match(/\//g).length);
      expect(packets.filter((packet) => packet.type === 'raw')).toEqual([]);
      expect(toHex(encodeRtcp(packets))).toBe(hex);
    }
    const dialects = runs()
      .flatMap(packetsOf)
      .flatMap((packet) => packet.dialect ?? []);
    expect(dialects).toEqual(Array(506).fill('count'));
  });

  it('reports as received just the packets that were sent', () => {
    for (const run of runs()) {
      const reported = new Set();
      for (const block of packetsOf(run).flatMap((packet) => (packet.type === 'ccfb' ? packet.blocks : []))) {
        for (const { seq, received } of asPionBlock(block).metrics)
          if (received) reported.add(`${block.ssrc}/${seq}`);
      }
      const sent = run.sent.filter(({ action }) => action !== 'dropped');
      expect(reported).toEqual(new Set(sent.map(({ ssrc, seq }) => `${ssrc}/${seq}`)));
    }
  });
});
