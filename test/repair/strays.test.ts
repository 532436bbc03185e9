import { expect, it } from 'vitest';
import { Classifier } from '../../src/media/streams/numbering.js';
import { encodeRtp, parseRtp } from '../../src/wire/index.js';
import { start, video } from '../adapt/rig.js';

const key = Buffer.alloc(30, 7).toString('base64');

it.each([
  { ahead: 90, query: '' },
  { ahead: 90, query: '?codec=h264' },
  { ahead: 2000, query: '' },
  { ahead: 2000, query: '?codec=h264' },
  { ahead: 90, query: '', isEncrypted: true },
  { ahead: 2000, query: '?codec=h264', isEncrypted: true },
])(
  'a stray packet from the encoder, far ahead of its stream, costs no other: %j',
  async ({ ahead, query, isEncrypted }) => {
    const packets = video({ seconds: 4, kbits: 300 });
    const { timeMs, data } = packets[60];
    const header = parseRtp(data);
    const stray = encodeRtp({
      ...header,
      sequence: header.sequence + ahead,
      payload: Buffer.from([0x41, 0x40]),
    });
    const settings = { latency: '400ms', ...(isEncrypted && { key }) };
    const source = [...packets, { timeMs: timeMs + 10, data: stray }];
    const rig = await start([source], {}, { query, send: settings, receive: settings });
    await rig.until(4500);
    const payloadOf = ({ data }) => Buffer.from(data.subarray(12)).toString('hex');
    expect(rig.played.filter(({ payloadBytes }) => payloadBytes > 2).map(payloadOf)).toEqual(
      packets.map(payloadOf),
    );
  },
);

it('resends that fill a wide gap, slowly and with nothing new between them, are no restart', () => {
  const classifier = new Classifier();
  for (const sequence of [0, 1, 50]) classifier.classify(sequence, 3000 * sequence, 0);
  for (let sequence = 2; sequence < 50; sequence++)
    expect(classifier.classify(sequence, 3000 * sequence, 20 * sequence)).toEqual({ kind: 'late', run: 0 });
});
