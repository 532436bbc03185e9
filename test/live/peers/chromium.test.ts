import { describe, expect, it } from 'vitest';
import { findProgram, lacks, lacksNamespaces, OUTSIDE_PROGRAM } from '../../support/needs.js';
import { runToEnd, scratchFolder } from '../../support/processes.js';
import { scriptCommand } from '../../support/scripts.js';
import { median, showFigures } from './support.js';

/** Runs a call where there is nothing but loopback, so that nothing can leave the machine. */
async function call(script, ...args) {
  const command = [...scriptCommand(`live/peers/${script}`), findProgram('chromium'), ...args];
  const { status, stdout, stderr } = await runToEnd(
    'unshare',
    ['-n', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh', ...command],
    { env: { TMPDIR: scratchFolder() } },
  );
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe.skipIf(lacks('chromium') || lacksNamespaces())(
  'Chromium',
  { ...OUTSIDE_PROGRAM, timeout: 240_000 },
  () => {
    // Chromium takes the stalls of a very busy machine for queueing, and may then not raise its estimate.
    it(
      'counts every CCFB packet, raises its estimate on a clean path and follows a bottleneck down',
      { retry: 2 },
      async () => {
        const figures = await call('chromium-sends.ts');
        showFigures(figures);

        expect(figures.ccfbSent).toBeGreaterThan(30);
        expect(figures.ccfbCounted).toBe(figures.ccfbSent);
        // It starts at 300 kbit/s, and the bottleneck has 200.
        expect(figures.clean).toBeGreaterThan(600_000);
        expect(figures.narrow).toBeGreaterThan(100_000);
        expect(figures.narrow).toBeLessThan(250_000);
        // It has this from our RRs. The path takes 20 ms.
        expect(figures.rttMs).toBeGreaterThan(18);
      },
    );

    it('gives a target that follows a bottleneck down and up, with no field trial', async () => {
      const figures = await call('chromium-follows.ts');
      showFigures(figures);

      expect(figures).toMatchObject({ ccfb: false, transportCcId: 1 });
      expect(Math.min(...figures.shares)).toBeGreaterThan(0.6);
      expect(Math.max(...figures.shares)).toBeLessThan(1.2);
    });

    it('follows a bottleneck by our transport-cc, with no field trial', { retry: 2 }, async () => {
      const figures = await call('chromium-sends.ts', 'transport-cc');
      showFigures(figures);

      expect(figures.ccfbSent).toBe(0);
      expect(figures.clean).toBeGreaterThan(600_000);
      expect(figures.narrow).toBeGreaterThan(100_000);
      expect(figures.narrow).toBeLessThan(250_000);
    });

    it('plays the WHEP example: the best rendition with RTX through loss, and a smaller one behind a bottleneck', async ({
      skip,
    }) => {
      skip(lacks('ffmpeg', 'nft', 'tc'));
      const { answer, before, after, audio, refusals, framesAlone, log, status } =
        await call('whep-viewers.ts');
      showFigures({ before, after });

      expect(answer).toMatch(/transport-cc/);
      expect(
        after.map(({ frameWidth }) => frameWidth),
        log,
      ).toEqual([640, 320]);
      for (const i of [0, 1])
        expect(after[i].framesDecoded - before[i].framesDecoded, log).toBeGreaterThanOrEqual(45);
      expect(after[0].retransmittedPacketsReceived).toBeGreaterThan(0);
      expect(audio.packetsReceived).toBeGreaterThan(100);
      expect(refusals).toEqual([400, 400, 415]);
      // One viewer has left, and the other plays on.
      expect(log.match(/removed/g)).toHaveLength(2);
      expect([framesAlone >= 15, status]).toEqual([true, 0]);
    });

    it('sends CCFB that we read as the truth packet for packet, and RTCP that trips no breaker', async () => {
      const { agreed, packets, trips, rtcpTypes } = await call('chromium-receives.ts');
      const arrived = packets.filter(({ trueDelayMs }) => trueDelayMs !== undefined);
      const misread = packets.filter(
        ({ results, trueDelayMs }) =>
          results.length !== 1 || results[0].received !== (trueDelayMs !== undefined),
      );

      expect(agreed).toMatchObject(Array(2).fill({ ccfb: true, mux: true, rtcp: 'confirmed' }));
      expect(rtcpTypes).toEqual(expect.arrayContaining(['rr', 'ccfb']));
      expect(trips).toEqual([]);
      expect(packets.length - arrived.length).toBeGreaterThan(5);
      expect(misread).toEqual([]);

      // The delays vary by 30 ms, and ours hold the offset between two clocks.
      const offsetsMs = arrived.map(({ results, trueDelayMs }) => results[0].delayMs - trueDelayMs);
      const offsetMs = median(offsetsMs);
      const delayErrorMs = median(offsetsMs.map((each) => Math.abs(each - offsetMs)));
      showFigures({ packets: packets.length, lost: packets.length - arrived.length, delayErrorMs });
      expect(delayErrorMs).toBeLessThan(4);
    });

    it.skipIf(lacks('ffmpeg'))('gets every frame over a lossy path, by NACK and RTX', async () => {
      const { nack, rtx, lost, inbound } = await call('chromium-repairs.ts');
      showFigures({ lost, ...inbound });

      expect([nack, rtx]).toEqual([true, { 97: 96 }]);
      expect(lost).toBeGreaterThan(8);
      expect(inbound.retransmittedPacketsReceived).toBeGreaterThanOrEqual(lost);
      expect(inbound.framesReceived).toBe(100);
      expect(inbound.framesDecoded).toBeGreaterThan(80);
    });
  },
);
