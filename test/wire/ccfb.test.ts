import { describe, expect, it } from 'vitest';
import { Ecn } from '../../src/wire/ecn.js';
import { isReceived, metricEcn, metricOffsetMs, packMetric } from '../../src/wire/rtcp/ccfb.js';
import { encodeRtcp, parseRtcp } from '../../src/wire/rtcp/compound.js';
import { fromHex } from '../support/packets.js';

function ccfb(metrics, dialect) {
  const blocks = [{ ssrc: 2, beginSequence: 65535, metrics: Uint16Array.from(metrics) }];
  return { type: 'ccfb', ssrc: 1, blocks, reportTimestamp: 0xfffffffe, dialect };
}

const reread = (packet, options?) => parseRtcp(encodeRtcp([packet]), options)[0];

describe('a packet metric', () => {
  it('holds the arrival offset in 1/1024 s, truncated, after R and ECN', () => {
    expect(packMetric(Ecn.ce, 500)).toBe(0xe000 | 512);
    expect(packMetric(Ecn.ect1, 0.97)).toBe(0xa000);
    expect([isReceived(0xc200), metricEcn(0xc200), metricOffsetMs(0xc200)]).toEqual([true, Ecn.ect0, 500]);
  });

  it('is 0x1FFE past 8189/1024 s', () => {
    expect([7997.07, 7997.0703125, 7997.08, 1e9].map((ms) => packMetric(0, ms))).toEqual([
      0x9ffc, 0x9ffd, 0x9ffe, 0x9ffe,
    ]);
    expect(metricOffsetMs(0x9ffe)).toBeUndefined();
  });

  it('is 0x1FFF for an unknown arrival, or one after the report timestamp', () => {
    expect([undefined, -0.1].map((ms) => packMetric(0, ms))).toEqual([0x9fff, 0x9fff]);
    expect(metricOffsetMs(0x9fff)).toBeUndefined();
  });

  it('has its other bits ignored when not received', () => {
    expect([isReceived(0x6200), metricEcn(0x6200), metricOffsetMs(0x6200)]).toEqual([false, 0, undefined]);
  });
});

describe('a report block', () => {
  it('writes num_reports as the count, and pads an odd count with zeros', () => {
    expect(encodeRtcp([ccfb([0x8001], 'count')])).toEqual(
      fromHex('8bcd0005 00000001 00000002 ffff0001 80010000 fffffffe'),
    );
  });

  it('writes one less in the other dialect, and leaves out an empty block', () => {
    expect(encodeRtcp([ccfb([0x8001], 'count-minus-one')])).toEqual(
      fromHex('8bcd0005 00000001 00000002 ffff0000 80010000 fffffffe'),
    );
    expect(reread(ccfb([], 'count-minus-one')).blocks).toEqual([]);
  });

  it('holds at most 16384 metrics', () => {
    expect(reread(ccfb(Array(16384).fill(0), 'count')).blocks[0].metrics).toHaveLength(16384);
    expect(() => encodeRtcp([ccfb(Array(16385).fill(0), 'count')])).toThrow(/at most 16384/);
    expect(
      parseRtcp(fromHex(`8bcd2005 00000001 00000002 00004002 ${'0000'.repeat(16386)} 00000000`))[0].type,
    ).toBe('raw');
  });
});

describe('the dialect', () => {
  it('is told by the length where num_reports is even', () => {
    for (const packet of [
      ccfb([0x8001, 0x8002], 'count'),
      ccfb([0x8001, 0, 0], 'count-minus-one'),
      ccfb([0x8001], 'count-minus-one'),
    ]) {
      expect(reread(packet)).toEqual(packet);
      expect(reread(packet, { likelyCcfbDialect: 'count-minus-one' })).toEqual(packet);
    }
  });

  it('is told by a padding slot that is not zero where num_reports is odd', () => {
    const packet = ccfb([0x8001, 0x8002], 'count-minus-one');
    expect(reread(packet)).toEqual(packet);
  });

  it('is the likely one where both fit', () => {
    const packet = ccfb([0x8001, 0], 'count-minus-one');
    expect(reread(packet)).toEqual(ccfb([0x8001], 'count'));
    expect(reread(packet, { likelyCcfbDialect: 'count-minus-one' })).toEqual(packet);
  });

  it('can be forced, which leaves raw a packet that does not fit', () => {
    expect(reread(ccfb([0x8001, 0x8002], 'count-minus-one'), { ccfbDialect: 'count' })).toEqual(
      ccfb([0x8001], 'count'),
    );
    expect(reread(ccfb([0x8001, 0x8002], 'count'), { ccfbDialect: 'count-minus-one' }).type).toBe('raw');
  });
});
