// Other people's captures and ours, and their conversions by editcap, beside tshark's reading of each.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { analyzeFile } from '../capture/build.js';
import { lacks, lacksShared, sharedPath } from '../support/needs.js';
import { runToEnd, scratchFolder } from '../support/processes.js';

const captures = (lacksShared ? [] : ['recordings', 'third-party']).flatMap((folder) =>
  readdirSync(sharedPath(folder))
    .filter((name) => /\.pcap(ng)?$/.test(name))
    .map((name) => `${folder}/${name}`),
);

const CONVERSIONS = [
  ['-F', 'pcapng'],
  ['-F', 'nsecpcap'],
  ['-s', '96'],
];
const ROW = /(\S+) +(\d+) +(\S+) +(\d+) (0x\w{8}) .*? (\d+) +(-?\d+) \(.*?([\d.]+) [X ]?$/gm;

async function tshark(file) {
  const { stdout, status } = await runToEnd('tshark', [
    '-n',
    '-r',
    file,
    '-q',
    '-o',
    'rtp.heuristic_rtp:TRUE',
    '-z',
    'rtp,streams',
  ]);
  expect(status).toBe(0);
  return [...stdout.matchAll(ROW)].map(
    ([, from, fromPort, to, toPort, ssrc, packets, lost, maxJitterMs]) => ({
      line: `${from}:${fromPort} ${to}:${toPort} ${Number(ssrc)}: ${packets} packets, ${lost} lost`,
      maxJitterMs: Number(maxJitterMs),
    }),
  );
}

const lineOf = ({ source, destination, ssrc, packets, lost }) =>
  `${source} ${destination} ${ssrc}: ${packets} packets, ${lost} lost`;
const linesOf = async (file) => (await analyzeFile(file)).streams.map(lineOf).sort();

async function convert(file, args) {
  const converted = join(scratchFolder(), 'converted');
  expect((await runToEnd('editcap', [...args, file, converted])).status).toBe(0);
  return converted;
}

describe.skipIf(lacksShared || lacks('tshark', 'editcap'))('beside tshark', () => {
  it.each(captures)('%s has the same streams, packets and losses, also once converted', async (name) => {
    const file = sharedPath(name);
    const expected = (await tshark(file)).map(({ line }) => line).sort();
    expect(expected.length > 0).toBe(!name.includes('rtcp-compound'));
    expect(await linesOf(file)).toEqual(expected);
    for (const args of CONVERSIONS) {
      expect(await linesOf(await convert(file, args)), args.join(' ')).toEqual(expected);
    }
  });

  it('reads modified pcap, as editcap writes it', async () => {
    const file = sharedPath('third-party/vp8.pcap');
    expect(await linesOf(await convert(file, ['-F', 'modpcap']))).toEqual(
      (await tshark(file)).map(({ line }) => line),
    );
  });

  it('gives the same highest jitter on a G.711 call', async () => {
    const file = sharedPath('third-party/sip-call-sr-rr.pcap');
    const [theirs, { streams }] = await Promise.all([tshark(file), analyzeFile(file)]);
    expect(streams).toHaveLength(5);
    for (const stream of streams) {
      expect(stream.jitterMs.max).toBeCloseTo(
        theirs.find(({ line }) => line === lineOf(stream)).maxJitterMs,
        1,
      );
    }
  });

  it('finds no CCFB in feedback that only has its type and format', async () => {
    const { streams, absentStreams, capture } = await analyzeFile(
      sharedPath('third-party/fmt11-not-ccfb.pcap'),
    );
    expect(capture.rtcpDatagrams).toBeGreaterThan(0);
    expect([...streams, ...absentStreams].filter(({ ccfb }) => ccfb !== null)).toEqual([]);
  });
});
