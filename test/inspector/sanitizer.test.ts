import fc from 'fast-check';
import { Packr } from 'msgpackr';
import { describe, expect, it } from 'vitest';
import { redactor } from '../../src/core/redact.js';
import { isPlainMsgpack } from '../../src/inspector/plain-msgpack.js';
import { Sanitizer } from '../../src/inspector/sanitizer.js';

const packr = new Packr({ useRecords: false });
const SECRET = 'correct-horse-battery';
const safe = new Sanitizer(redactor([SECRET, '10.1.1.1:5004', '10.2.2.2:5004', '48123', '1']));

describe("what an element's data becomes", () => {
  it('is plain, whatever it was', () => {
    const odd: any = {
      big: 2n ** 70n,
      limit: Infinity,
      key: Buffer.from('0123456789abcdef'),
      peers: new Map([['a', 2]]),
      when: new Date(0),
      error: new RangeError('too far'),
      method() {},
      get broken() {
        throw new Error('no');
      },
    };
    odd.self = odd;
    expect(safe.value(odd, 1000)).toEqual({
      big: '1180591620717411303424',
      limit: 'Infinity',
      key: '16 bytes',
      peers: [['a', 2]],
      when: '1970-01-01T00:00:00.000Z',
      error: 'RangeError: too far',
      broken: '[unreadable]',
      self: '[circular]',
    });
  });

  it('keeps to its size, however large, deep or widely shared the original', () => {
    let shared: any = ['leaf'];
    for (let level = 0; level < 50; level++) shared = [shared, shared, shared, shared];
    for (const value of [
      shared,
      'x'.repeat(100_000),
      'x'.repeat(1e7),
      new Array(1e9),
      { ['k'.repeat(1e5)]: 1 },
    ]) {
      expect(JSON.stringify(safe.value(value, 2000)).length).toBeLessThan(2200);
    }
  });

  it('reads the same in JSON and in MessagePack, for any value', () => {
    const anything = fc.anything({
      withBigInt: true,
      withMap: true,
      withSet: true,
      withDate: true,
      withTypedArray: true,
      withNullPrototype: true,
    });
    fc.assert(
      fc.property(anything, (value) => {
        const shown = safe.value(value, 4000);
        expect(JSON.stringify(packr.unpack(packr.pack(shown)))).toBe(JSON.stringify(shown));
        expect(isPlainMsgpack(packr.pack(shown))).toBe(true);
      }),
    );
  });

  it('hides secrets in texts, names and numbers, but not a small count that equals one', () => {
    const shown = safe.value({ url: `srt://${SECRET}@x`, [SECRET]: true, port: 48123, peers: 1 }, 1000);
    expect(shown).toMatchObject({ url: 'srt://[hidden]@x', port: '[hidden]', peers: 1 });
    expect(JSON.stringify(shown)).not.toContain('horse');
  });

  it('leaves no part of a secret where a text is cut', () => {
    for (let bytes = 10; bytes < 60; bytes++)
      expect(safe.value(`${'x'.repeat(20)}${SECRET}`, bytes)).not.toContain('xc');
  });

  it('keeps ids apart that differ only in what is hidden', () => {
    const [a, b] = ['rx/10.1.1.1:5004/7', 'rx/10.2.2.2:5004/7'].map(safe.id);
    expect(a).toMatch(/^rx\/\[hidden\]\/7~[0-9a-f]{8}$/);
    expect(a).not.toBe(b);
    expect(safe.value({ stream: 'rx/10.1.1.1:5004/7' }, 1000)).toEqual({ stream: a });
  });
});
