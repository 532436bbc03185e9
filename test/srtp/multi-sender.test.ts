import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { testPipeline } from '../../src/testing/index.js';
import { scratchFolder } from '../support/processes.js';

const FAR_ENDS = ['127.0.0.1:6000', '127.0.0.1:6002'];
const ADDRESSES = { listen: '127.0.0.1:5000', to: FAR_ENDS.join() };
const KEYS = [1, 2].map((byte) => Buffer.alloc(30, byte).toString('base64'));

function keyFile(...lines) {
  const path = join(scratchFolder(), 'far-ends.keys');
  writeFileSync(path, lines.join('\r\n'));
  return path;
}

describe('multi-sender with SRTP', () => {
  it.each([
    ['a list', () => ({ key: KEYS.join() }), {}],
    ['a file', () => ({ keyFile: keyFile(...KEYS, '') }), { suite: 'AES_CM_128_HMAC_SHA1_32' }],
  ])('reaches each far end under its own key, from %s', async (_, keys, suite) => {
    const launch = `test-source media=audio pauses='[{"at":"20s","duration":"1min"}]' ! udp-sink to=${ADDRESSES.listen}`;
    const encoder = await testPipeline({ launch });
    const { clock } = encoder;
    const receivers = [];
    for (const [n, listen] of FAR_ENDS.entries()) {
      receivers.push(await testPipeline('receiver', { clock, set: { listen, key: KEYS[n], ...suite } }));
    }
    const sender = await testPipeline('multi-sender', { clock, set: { ...ADDRESSES, ...keys(), ...suite } });
    const results = [1, 2].map((n) => sender.watch<any>(`send/rtp${n}/ccfb.out`));
    await encoder.advance(21_000);

    // Every one of 20 s of 50 packets is confirmed, so both directions are understood.
    expect(results.map((each) => each.filter(({ received }) => received).length)).toEqual([1000, 1000]);
    expect([sender, ...receivers].map((each) => each.drops())).toEqual([{}, {}, {}]);
    const shown = JSON.stringify([sender.events(), sender.pipeline.graph(), sender.pipeline.stats()]);
    expect(KEYS.filter((key) => shown.includes(key))).toEqual([]);
  });

  it.each([
    [() => ({ key: KEYS[0] }), 'each of the 2 far ends needs its own SRTP key, but there are 1'],
    [() => ({ keyFile: keyFile(KEYS[0], `inline:${KEYS[0]}`) }), 'SRTP keys 1 and 2 are the same'],
    [() => ({ key: `${KEYS[0]},${KEYS[1].slice(4)}` }), 'key 2: the SRTP key and salt are 27 bytes'],
    [() => ({ key: KEYS.join(), keyFile: keyFile(...KEYS) }), 'give either key or keyFile'],
    [() => ({ keyFile: 'absent.keys' }), 'keyFile: it cannot be read'],
  ])('refuses keys that do not give each far end its own, and shows none (%#)', async (set, message) => {
    const error = await testPipeline('multi-sender', { set: { ...ADDRESSES, ...set() } }).catch(
      (each) => each,
    );
    expect(error.message).toContain(message);
    expect(error.message).not.toMatch(/AQEBAQEB|AgICAgIC/);
  });
});
