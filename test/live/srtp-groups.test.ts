import fc from 'fast-check';
import { Subject } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { makeTransform } from '../../src/features/srtp/make-transform.js';
import { SUITE_NAMES } from '../../src/features/srtp/master-key.js';
import { SrtpReceiver } from '../../src/features/srtp/receiver.js';
import { SrtpSender } from '../../src/features/srtp/sender.js';
import { datagram, defineElement } from '../../src/index.js';
import { makeDatagram } from '../../src/media/packets.js';
import { testPipeline } from '../../src/testing/index.js';
import { encodeRtcp } from '../../src/wire/rtcp/compound.js';
import { parseRtp } from '../../src/wire/rtp.js';
import { keyFor } from '../support/keys.js';
import { lacks } from '../support/needs.js';
import { rtpBytes, toHex } from '../support/packets.js';

const lacksAddon = process.platform !== 'linux' || lacks('cc');
const groupsOf = (member) => fc.array(member, { minLength: 1, maxLength: 8 });
const SEEDED = { seed: 1, numRuns: 200 };

describe.skipIf(lacksAddon).each(SUITE_NAMES.filter((name) => name.startsWith('AES_CM')))(
  "the addon's groups, under %s",
  (suite) => {
    const { groups } = makeTransform(keyFor(suite));
    vi.stubEnv('RTPIPE_SOCKETS', 'dgram');
    const byNodeCrypto = makeTransform(keyFor(suite));
    vi.unstubAllEnvs();
    const guessAt = (data, index) => ({ data, header: parseRtp(data), index, result: undefined });
    const sealedAt = (data, index) => byNodeCrypto.sealRtp(data, parseRtp(data).payloadOffset, index);

    it('seal and open as node:crypto does, and refuse only the forged ones', () => {
      const member = fc.record({
        ssrc: fc.nat(2 ** 32 - 1),
        csrcs: fc.array(fc.nat(), { maxLength: 2 }),
        payload: fc.uint8Array({ maxLength: 200, size: 'max' }),
        index: fc.maxSafeNat().map((n) => n % 2 ** 48),
        flipped: fc.option(fc.nat(), { freq: 2, nil: undefined }),
      });
      const property = fc.property(groupsOf(member), (members) => {
        const plain = members.map((each) => rtpBytes({ ...each, sequence: each.index % 65_536 }));
        const sealing = members.map(({ index }, i) => guessAt(plain[i], index));
        groups.seal(sealing);
        const sealed = members.map(({ index }, i) => sealedAt(plain[i], index));
        expect(sealing.map(({ result }) => result)).toEqual(sealed);

        // Any bit but those of the first byte, which say where the header ends.
        members.forEach(({ flipped }, i) => {
          if (flipped !== undefined)
            sealed[i][1 + ((flipped >> 3) % (sealed[i].length - 1))] ^= 1 << (flipped & 7);
        });
        const opening = members.map(({ index }, i) => guessAt(sealed[i], index));
        groups.open(opening);
        const expected = members.map(({ flipped }, i) => (flipped === undefined ? plain[i] : undefined));
        expect(opening.map(({ result }) => result)).toEqual(expected);
      });
      fc.assert(property, SEEDED);
    });

    it("pad every length rightly around the end of a hash's block, and take the largest packets", () => {
      for (const bytes of [...Array.from({ length: 140 }, (_, i) => 12 + i), 65_525]) {
        const guesses = [rtpBytes({ bytes }), rtpBytes({ bytes: 12 })].map((data) => guessAt(data, 0));
        groups.seal([guesses[0], undefined, guesses[1]]);
        expect(guesses.map(({ result }) => toHex(result))).toEqual(
          guesses.map(({ data }) => toHex(sealedAt(data, 0))),
        );
      }
    });
  },
);

describe.each(SUITE_NAMES)('preparing groups, under %s', (suite) => {
  const key = keyFor(suite);
  // Repeats, wraps and jumps, so that many guesses are wrong.
  const sequence = fc.constantFrom(0, 1, 2, 20_000, 32_768, 40_000, 60_000, 65_534, 65_535);
  const packet = fc.oneof(
    { weight: 8, arbitrary: fc.record({ ssrc: fc.nat(1), sequence, bytes: fc.nat(40) }).map(rtpBytes) },
    { weight: 1, arbitrary: fc.constant(encodeRtcp([{ type: 'pli', ssrc: 1, mediaSsrc: 2 }])) },
    { weight: 1, arbitrary: fc.uint8Array({ maxLength: 30 }) },
  );

  it('keeps no packet in the memory of large forgeries', () => {
    const receiver = new SrtpReceiver(makeTransform(key));
    const plain = rtpBytes();
    const group = [new SrtpSender(key).protect(plain), ...Array(7).fill(rtpBytes({ bytes: 65_000 }))];
    const opened = receiver.unprotect(group[0], 0, receiver.prepare(group)[0]) as Uint8Array;
    expect(toHex(opened)).toBe(toHex(plain));
    expect(opened.buffer.byteLength).toBeLessThanOrEqual(65_536);
  });

  it('changes nothing of what a sender and a receiver make of each packet', () => {
    const property = fc.property(fc.array(groupsOf(packet), { maxLength: 5 }), (groups) => {
      const [sender, singleSender] = [0, 1].map(() => new SrtpSender(key));
      const [receiver, singleReceiver] = [0, 1].map(() => new SrtpReceiver(makeTransform(key)));
      for (const group of groups) {
        const sealing = sender.prepare(group);
        const results = group.map((data, i) => sender.protect(data, undefined, 0, sealing[i]));
        expect(results).toEqual(group.map((data) => singleSender.protect(data)));

        const onWire = results.map((result, i) =>
          typeof result === 'string' ? group[i] : (result.data ?? result),
        );
        const opening = receiver.prepare(onWire);
        expect(onWire.map((data, i) => receiver.unprotect(data, 0, opening[i]))).toEqual(
          onWire.map((data) => singleReceiver.unprotect(data, 0)),
        );
      }
    });
    fc.assert(property, { ...SEEDED, numRuns: 60 });
  });
});

it.each([1, 2, 7, 8, 9, 17])(
  'a batch of %i reaches two far ends at once, whole and in order',
  async (count) => {
    let send;
    const source = defineElement({
      name: 'source',
      description: 'Emits batches',
      outputs: { out: datagram },
      run(_inputs, _options, { batch }) {
        const out = new Subject();
        send = (packets) => batch(() => packets.forEach((data) => out.next(makeDatagram(data, 0))));
        return { out };
      },
    });
    const elements: any = { source: { type: 'source' }, parse: { type: 'rtp-parser' } };
    const links = ['source ! parse'];
    for (const end of [1, 2]) {
      const [key, address] = [Buffer.alloc(30, end).toString('base64'), `127.0.0.1:600${end}`];
      elements[`seal${end}`] = { type: 'srtp-protect', key, freshSsrcs: true };
      elements[`out${end}`] = { type: 'udp-sink', to: address };
      elements[`in${end}`] = { type: 'udp-source', bind: address };
      elements[`open${end}`] = { type: 'srtp-unprotect', key };
      links.push(`parse ! seal${end} ! out${end}`, `in${end} ! open${end}`);
    }
    const outputs = { first: 'open1', second: 'open2' };
    const t = await testPipeline({ elements, links, outputs }, { elements: [source] });
    for (const first of [65_530, 65_530 + count]) {
      const packets = Array.from({ length: count }, (_, i) =>
        rtpBytes({ sequence: first + i, payload: new Uint8Array(50 + i).fill(i) }),
      );
      send(packets);
      await t.advance(1);
      for (const output of Object.keys(outputs))
        expect(t.pull(output).map(({ data }) => toHex(data))).toEqual(packets.map((data) => toHex(data)));
    }
  },
);
