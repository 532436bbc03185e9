// Each input that the fuzzer has found fault with, cut down to what matters.
import { describe, expect, it } from 'vitest';
import { makeAddress, makeAnswer, readAnswer, readSdp } from '../../src/wire/index.js';

describe('SDP', () => {
  it('takes a number for a media kind or protocol as text', () => {
    const sdp = 'v=0\nc=IN IP4 192.0.2.1\nm=5 5004 7 96\nm=audio 5006 RTP/AVP 0\n';
    expect(readSdp(sdp)[0]).toMatchObject({ kind: '5', active: false });
    const answer = makeAnswer(sdp, [undefined, makeAddress('192.0.2.2', 6000)]);
    expect(readAnswer(answer, sdp).map(({ active }) => active)).toEqual([false, true]);
  });
});
