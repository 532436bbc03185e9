import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SUITE_NAMES } from '../../src/features/srtp/master-key.js';
import { SrtpReceiver } from '../../src/features/srtp/receiver.js';
import { SrtpSender } from '../../src/features/srtp/sender.js';
import { makeTransform } from '../../src/features/srtp/make-transform.js';
import { encodeRtcp } from '../../src/wire/rtcp/compound.js';
import { keyFor } from '../support/keys.js';
import { fromHex, rtpBytes, toHex } from '../support/packets.js';

const KEY = keyFor('AES_CM_128_HMAC_SHA1_80');
const RTCP = encodeRtcp([{ type: 'pli', ssrc: 1, mediaSsrc: 2 }]);

/** Its payload is zeros, so once protected it shows the keystream. */
const rtp = (sequence, timestamp = 0) => rtpBytes({ sequence, timestamp, bytes: 28 });
const onWire = (result) => (result instanceof Uint8Array ? [result] : [...result.bridges, result.data]);
const range = (first, count, step = 1) => Array.from({ length: count }, (_, i) => first + i * step);

function session(key = KEY) {
  const ends = {
    sender: new SrtpSender(key),
    receiver: new SrtpReceiver(makeTransform(key)),
    nowMs: 0,
    send: (data) => onWire(ends.sender.protect(data)),
    receive(data) {
      const result = ends.receiver.unprotect(data, (ends.nowMs += 20));
      return typeof result === 'string' ? result : 'ok';
    },
    pass: (data) => ends.send(data).map(ends.receive).join(),
  };
  return ends;
}

describe.each(SUITE_NAMES)('%s', (suite) => {
  it('restores RTP and RTCP, across a wrap with reordering', () => {
    const { sender, receiver } = session(keyFor(suite));
    const extras = { csrcs: [5], extensions: [{ id: 1, data: fromHex('aa') }], paddingBytes: 3 };
    const packets = [
      ...[65533, 65535, 0, 65534, 1].map((sequence) => rtpBytes({ sequence, ...extras })),
      RTCP,
      rtpBytes({ sequence: 2, bytes: 12 }),
    ];
    expect(packets.map((data) => receiver.unprotect(sender.protect(data), 0))).toEqual(packets);
  });

  it('refuses a packet with any byte changed or cut off, and keeps no state for it', () => {
    const s = session(keyFor(suite));
    const sealed = [rtp(1), RTCP].flatMap(s.send);
    for (const data of sealed) {
      for (const i of range(0, data.length)) {
        expect(s.receive(data.with(i, data[i] ^ 1))).toMatch(/unauthentic|malformed/);
        expect(s.receive(data.subarray(0, i))).toMatch(/unauthentic|malformed/);
      }
    }
    expect(s.receiver.hasHeard(1)).toBe(false);
    expect(sealed.map(s.receive)).toEqual(['ok', 'ok']);
  });

  it('never throws on any bytes', () => {
    const s = session(keyFor(suite));
    fc.assert(
      fc.property(
        fc.integer({ min: 0x80, max: 0xbf }),
        fc.constantFrom(96, 200),
        fc.uint8Array({ maxLength: 90, size: 'max' }),
        (first, second, rest) => {
          const data = Uint8Array.of(first, second, ...rest);
          expect(s.receive(data)).not.toBe('ok');
          if (s.sender.protect(data) !== 'malformed') expect(s.pass(data)).toMatch(/ok$/);
        },
      ),
    );
  });
});

describe('replay protection', () => {
  it('takes each RTP and RTCP packet once', () => {
    const s = session();
    const sealed = [rtp(1), RTCP].flatMap(s.send);
    expect([...sealed, ...sealed].map(s.receive)).toEqual(['ok', 'ok', 'replayed', 'replayed']);
  });

  it('still refuses replays once the window of a quiet SSRC has been freed', () => {
    const ends = session();
    const sealed = range(10, 4).flatMap((sequence) => ends.send(rtp(sequence)));
    expect([0, 2].map((i) => ends.receive(sealed[i]))).toEqual(['ok', 'ok']);
    ends.receiver.releaseIdle();
    ends.receiver.releaseIdle();
    expect([2, 1, 3].map((i) => ends.receive(sealed[i]))).toEqual(['replayed', 'replayed', 'ok']);
  });

  it('takes a packet that is up to 1023 late', () => {
    const s = session();
    const sealed = range(65_000, 3000).flatMap((sequence) => s.send(rtp(sequence)));
    expect([0, 2999, 1976, 1975, 2998].map((i) => s.receive(sealed[i]))).toEqual([
      'ok',
      'ok',
      'ok',
      'replayed',
      'ok',
    ]);
  });
});

describe('an encoder whose numbering goes back', () => {
  it('is never given the same keystream twice, and loses nothing', () => {
    const steps = fc.array(
      fc.oneof(fc.integer({ min: -3, max: 3 }), fc.integer({ min: -600, max: 600 }), fc.nat(65535)),
      { maxLength: 60, size: 'max' },
    );
    fc.assert(
      fc.property(steps, (taken) => {
        const s = session();
        const keystreams = new Set();
        let sequence = 0;
        taken.forEach((step, timestamp) => {
          if (step === 3) s.sender.releaseIdle(60_000 * timestamp);
          const sealed = s.send(rtp((sequence += step) & 0xffff, timestamp));
          expect(sealed.map(s.receive).at(-1)).toBe('ok');
          keystreams.add(toHex(sealed.at(-1).subarray(12, 28)));
        });
        expect(keystreams.size).toBe(taken.length);
      }),
    );
  });

  it('is followed by a receiver that has only the estimate of RFC 3711, even if one bridge is lost', () => {
    const transform = makeTransform(KEY);
    for (const lost of range(0, 4)) {
      const s = session();
      let highest = 100;
      s.send(rtp(100));
      for (const data of s.send(rtp(100, 1)).toSpliced(lost, 1)) {
        const sequence = (data[2] << 8) | data[3];
        highest = [0, 65536]
          .map((base) => base + sequence)
          .sort((a, b) => Math.abs(a - highest) - Math.abs(b - highest))[0];
        expect(transform.openRtp(data, 12, highest)).toBeDefined();
      }
      expect(highest).toBe(65536 + 100);
    }
  });

  it('has its bridges kept from the player', () => {
    const s = session();
    expect([rtp(100), rtp(100, 1), rtp(101, 1)].map(s.pass)).toEqual([
      'ok',
      'bridge,bridge,bridge,bridge,ok',
      'ok',
    ]);
  });

  it('may send the very same packet again, as a retransmission', () => {
    const s = session();
    const sealed = range(0, 600).flatMap((sequence) => s.send(rtp(sequence)));
    expect(s.send(rtp(100))).toEqual([sealed[100]]);
  });

  it('is remembered however long it was idle', () => {
    const s = session();
    const [first] = s.send(rtp(5));
    for (const minute of range(1, 3)) s.sender.releaseIdle(minute * 60_000);
    expect(s.send(rtp(5)).at(-1).subarray(12, 28)).not.toEqual(first.subarray(12, 28));
  });
});

describe('with a fixed key', () => {
  /** Moves the sender's rollover counter on, unheard. */
  function wrap(s, times) {
    for (const sequence of range(0, 4 * times + 1, 16384)) s.send(rtp(sequence));
  }

  it.each([40_000, 200_000])('the first packet after %i lost ones gets through', (gap) => {
    const s = session();
    s.pass(rtp(0));
    for (const sequence of range(1000, gap / 1000, 1000)) s.send(rtp(sequence));
    expect(s.pass(rtp(gap + 1))).toBe('ok');
  });

  it('the first packet after 40000 that were never protected gets through', () => {
    const s = session();
    s.pass(rtp(50_000));
    expect(s.pass(rtp(90_000))).toMatch(/ok$/);
  });

  it.each([
    [7, 1],
    [55, 7],
    [4000, 509],
  ])('a receiver that restarts after %i wraps recovers within %i packets', (wraps, packets) => {
    const s = session();
    wrap(s, wraps);
    const results = range(1, packets + 5).map((sequence) => s.pass(rtp(sequence)));
    expect(results.slice(packets - 1)).toEqual(Array(6).fill('ok'));
  });

  it('a sender that restarts with the same SSRC is refused for reusing indexes, and a new SSRC gets through', () => {
    const s = session();
    wrap(s, 2);
    for (const sequence of range(1, 5)) [rtp(sequence), RTCP].forEach(s.pass);
    s.sender = new SrtpSender(KEY);
    expect(range(6, 4).map((sequence) => s.pass(rtp(sequence)))).toEqual([
      'replayed',
      'replayed',
      'index-reused',
      'index-reused',
    ]);
    expect([RTCP, RTCP, RTCP].map(s.pass).at(-1)).toBe('index-reused');
    expect(s.pass(rtpBytes({ ssrc: 2 }))).toBe('ok');
  });

  it('forged packets use up the search, but do not hold up a stream whose SRTCP was heard', () => {
    const s = session();
    wrap(s, 3);
    for (const ssrc of range(100, 200)) s.receiver.unprotect(rtpBytes({ ssrc, bytes: 40 }), 0);
    const results = [rtp(1), RTCP, rtp(2)].map((data) => s.receiver.unprotect(s.sender.protect(data), 0));
    expect(results).toEqual(['unauthentic', RTCP, rtp(2)]);
  });

  it('a sender refuses a new SSRC after 100,000, and goes on with the old ones', () => {
    const { sender } = session();
    for (let ssrc = 1; ssrc <= 100_000; ssrc++)
      sender.protect(encodeRtcp([{ type: 'rr', ssrc, reports: [] }]));
    expect(sender.protect(rtpBytes({ ssrc: 0 }))).toBe('key-exhausted');
    expect(sender.protect(rtp(1))).toBeInstanceOf(Uint8Array);
  });
});
