import fc from 'fast-check';
import { Packr } from 'msgpackr';
import { describe, expect, it } from 'vitest';
import { isPlainMsgpack } from '../../src/inspector/plain-msgpack.js';
import { decodeRequest } from '../../src/inspector/requests.js';

const packr = new Packr({ useRecords: false });
const json = (value) => decodeRequest(Buffer.from(JSON.stringify(value)), false);

describe("a client's request", () => {
  it('reads the same from JSON and from MessagePack, with its defaults', () => {
    const written = { type: 'tap', id: 3, pads: ['a.out'] };
    const request = { ...written, payload: false, perSecond: 100 };
    expect(json(written)).toEqual({ request });
    expect(decodeRequest(packr.pack(written), true)).toEqual({ request });
  });

  it.each([
    [{ type: 'command', id: 1, name: 'stop' }, 'watch, history, tap, untap, reset or set'],
    [{ type: 'reset', id: 1, stream: 7 }, 'stream:'],
    [{ type: 'reset', id: 1, straem: 'a' }, 'straem'],
    [{ type: 'tap', id: 1, pads: ['a.out'], perSecond: 1001 }, 'perSecond:'],
    [{ type: 'set', id: 1, option: 'a.b' }, 'value:'],
    [{ type: 'set', id: 1, option: 'a.b', value: [[[[[[[[[1]]]]]]]]] }, 'at most 8 deep'],
  ])('is refused with its id and the cause: %j', (written, cause) => {
    expect(json(written)).toEqual({ id: 1, problem: expect.stringContaining(cause) });
  });

  it.each([
    ['an array that claims 30 million items', 'dd01c9c380'],
    ['a record definition', 'd47240' + '91a474797065' + 'a57265736574'],
    ['bytes after the value', '8000'],
    ['nothing', ''],
  ])('is refused before msgpackr sees it: %s', (_name, hex) => {
    expect(isPlainMsgpack(Buffer.from(hex, 'hex'))).toBe(false);
  });

  it('counts as plain whatever JSON could hold, and nothing that is cut short', () => {
    fc.assert(
      fc.property(fc.jsonValue(), (value) => {
        const data = packr.pack(value);
        return isPlainMsgpack(data) && !isPlainMsgpack(data.subarray(0, -1));
      }),
    );
  });

  it('never throws, on mutated bytes or the deepest nesting that fits a message', () => {
    const seed = packr.pack({ type: 'set', id: 1, option: 'a.b', value: [1.5, 'x', { y: null }] });
    const changes = fc.array(fc.tuple(fc.nat(seed.length - 1), fc.nat(255)), { maxLength: 4 });
    fc.assert(
      fc.property(changes, fc.boolean(), (edits, isBinary) => {
        const data = Buffer.from(seed);
        for (const [at, byte] of edits) data[at] = byte;
        const decoded = decodeRequest(data, isBinary);
        return 'request' in decoded || decoded.problem.startsWith('Bad request');
      }),
      { numRuns: 2000 },
    );
    expect(decodeRequest(Buffer.concat([Buffer.alloc(16_000, 0x91), Buffer.of(1)]), true)).toHaveProperty(
      'problem',
    );
  });
});
