import { expect, it } from 'vitest';
import { testPipeline } from '../../src/testing/index.js';
import { rtpBytes, toHex } from '../support/packets.js';

const key = 'AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwd';

const CALL = {
  elements: {
    tx: { type: 'rtp-sender' },
    rx: { type: 'rtp-receiver' },
    up: { type: 'link', delay: '20ms' },
    down: { type: 'link', delay: '20ms' },
    'seal-up': { type: 'srtp-protect', key },
    'open-up': { type: 'srtp-unprotect', key },
    'seal-down': { type: 'srtp-protect', key },
    'open-down': { type: 'srtp-unprotect', key },
  },
  links: [
    'tx ! seal-up ! up ! open-up ! rx',
    'up.sent ! tx.sent',
    'rx.reply ! seal-down ! down ! open-down ! tx.feedback',
  ],
  inputs: { in: 'tx.in' },
  outputs: { out: 'rx.media', results: 'tx.results' },
};

it('carries a call with one key both ways, through an encoder that restarts its numbering twice', async () => {
  const t = await testPipeline(CALL, { seed: 1 });
  const sent = Array.from({ length: 3000 }, (_, i) =>
    rtpBytes({ sequence: 65_000 + (i % 1000), timestamp: 160 * i, payloadType: 0, bytes: 172 }),
  );
  for (const data of sent) {
    t.push('in', data);
    await t.advance(20);
  }
  await t.advance(500);
  expect(t.pull('out').map(({ data }) => toHex(data))).toEqual(sent.map(toHex));
  expect(t.drops()).toEqual({ 'srtp-bridge': 8 });
  expect(t.events().filter(({ level }) => level === 'warning' || level === 'error')).toEqual([]);
  expect(t.pull('results').filter(({ received }) => received).length).toBeGreaterThan(2900);
});
