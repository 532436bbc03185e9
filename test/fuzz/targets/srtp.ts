import assert from 'node:assert/strict';
import { makeTransform } from '../../../src/features/srtp/make-transform.js';
import { parseMasterKey, SUITE_NAMES, SUITES } from '../../../src/features/srtp/master-key.js';
import { SrtpReceiver } from '../../../src/features/srtp/receiver.js';
import { SrtpSender } from '../../../src/features/srtp/sender.js';
import { rtcpSamples, rtpSamples } from '../datagrams.js';
import type { Target } from '../target.js';

const KEYS = SUITE_NAMES.map((suite) => {
  const { keyBytes, saltBytes } = SUITES[suite];
  return { suite, key: Buffer.alloc(keyBytes, 1), salt: Buffer.alloc(saltBytes, 2) };
});

/** The first byte picks the suite. Then come packets, each after a byte that gives its length. */
function* packetsIn(data: Buffer): Generator<Buffer> {
  for (let at = 1; at < data.length; at += 1 + data[at]) yield data.subarray(at + 1, at + 1 + data[at]);
}

function checkKeyText(text: string): void {
  try {
    const { suite, key, salt } = parseMasterKey(text);
    assert.deepEqual([key.length, salt.length], [SUITES[suite].keyBytes, SUITES[suite].saltBytes]);
  } catch (error) {
    if ((error as Error).constructor !== Error) throw error;
  }
}

/** Nothing passes unless we protected it, what passes is what was sent, and nothing passes twice. */
export const target: Target = {
  maxBytes: 1000,
  seeds: () => [
    ...KEYS.flatMap((_, suite) =>
      [[1, 65_535, 0, 40_000].flatMap((sequence) => rtpSamples(1, sequence)), rtcpSamples()].map((packets) =>
        Buffer.concat([Buffer.of(suite), ...packets.flatMap((each) => [Buffer.of(each.length), each])]),
      ),
    ),
    `a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${'A'.repeat(40)}|2^20 WSH=64`,
  ],
  check(data) {
    checkKeyText(data.toString());
    const key = KEYS[(data[0] ?? 0) % KEYS.length];
    const [sender, receiver] = [new SrtpSender(key), new SrtpReceiver(makeTransform(key))];
    const passes = (packet: Uint8Array): boolean => typeof receiver.unprotect(packet, 0) !== 'string';
    for (const packet of packetsIn(data)) {
      // A receiver tries dozens of rollover counts on a forgery, so only one in four is tried as one.
      if (packet.length % 4 === 0) assert(!passes(packet));
      if (packet.length % 3 === 0) receiver.releaseIdle();
      const result = sender.protect(packet);
      if (typeof result === 'string') continue;
      const { bridges, data: sealed } = 'bridges' in result ? result : { bridges: [], data: result };
      for (const bridge of bridges) assert.equal(receiver.unprotect(bridge, 0), 'bridge');
      const opened = receiver.unprotect(sealed, 0);
      if (typeof opened === 'string') assert.match(opened, /replayed|index-reused|bridge/);
      else assert.equal(Buffer.compare(opened, packet), 0);
      assert(!passes(sealed));
    }
  },
};
