import { testPipeline } from '../../src/testing/index.js';

/** A sender and a receiver with all their RTCP, joined by two emulated links. `extra` goes before the path. */
export function call({
  source = {},
  up = {},
  down = {},
  rr = {},
  generator = {},
  extra,
  seed = 1,
}: any = {}) {
  const description = {
    elements: {
      source: { type: 'test-source', media: 'video', rate: '500kbit/s', ...source },
      tx: { type: 'rtp-parser', direction: 'send', session: 'tx' },
      sr: { type: 'sender-reports' },
      ...(extra && { extra: extra.element }),
      up: { type: 'link', delay: '20ms', ...up },
      rx: { type: 'rtp-parser', session: 'rx' },
      rxRtcp: { type: 'rtcp-parser' },
      generator: { type: 'ccfb-generator', ...generator },
      rr: { type: 'receiver-reports', ...rr },
      down: { type: 'link', delay: '30ms', ...down },
      txRtcp: { type: 'rtcp-parser' },
      reader: { type: 'ccfb-reader' },
    },
    links: [
      extra ? 'source ! tx ! sr ! extra ! up' : 'source ! tx ! sr ! up',
      'sr.rtcp ! up ! rx ! rr',
      'rx ! generator ! rr.feedback',
      'rx.rtcp ! rxRtcp ! rr.rtcp',
      'rr ! down ! txRtcp ! reader.rtcp',
      'up.sent ! reader.sent',
      'up.sent ! sr.sent',
      ...(extra?.links ?? []),
    ],
    outputs: {
      results: 'reader.out',
      reports: 'reader.reports',
      feedback: 'txRtcp.out',
      player: 'rr.forward',
    },
  };
  return testPipeline(description, { seed }) as Promise<any>;
}
