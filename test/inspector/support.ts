import { Subject } from 'rxjs';
import { anyFormat, datagram, defineElement } from '../../src/index.js';
import { makeDatagram } from '../../src/media/packets.js';
import { rtpBytes } from '../support/packets.js';

/** One 1 Mbit/s call over an emulated path, whose breaker trips within seconds once `path.loss` is high. */
export function call(path = 'path') {
  return {
    name: 'call',
    elements: {
      camera: { type: 'test-source', ssrc: 7, rate: '1Mbit/s' },
      tx: { type: 'rtp-sender' },
      [path]: { type: 'link', delay: '10ms' },
      rx: { type: 'rtp-receiver', 'rr.reducedMinimum': true },
      back: { type: 'link', delay: '10ms' },
    },
    links: [`camera ! tx ! ${path} ! rx`, `${path}.sent ! tx.sent`, 'rx.reply ! back ! tx.feedback'],
    inputs: { encoder: 'tx.in' },
  };
}

/** A custom element that does whatever a test does with its context. */
export function puppet() {
  const hands: any = { out: new Subject() };
  const definition = defineElement({
    name: 'puppet',
    description: 'Does as it is told',
    outputs: { out: { format: anyFormat, optional: true } },
    events: {
      note: 'A note',
      figure: { level: 'data', description: 'A figure' },
      alarm: { level: 'error', description: 'An alarm' },
    },
    run(_inputs, _options, context) {
      hands.context = context;
      return { out: hands.out };
    },
  });
  return Object.assign(hands, { definition, description: { elements: { puppet: { type: 'puppet' } } } });
}

/** So many streams, each with a packet every 500 ms. */
export function crowd(count) {
  const definition = defineElement({
    name: 'crowd',
    description: 'Many streams',
    outputs: { out: datagram },
    run(_inputs, _options, { clock }) {
      const out = new Subject<any>();
      let sequence = 0;
      clock.every(500, () => {
        sequence++;
        for (let ssrc = 1; ssrc <= count; ssrc++) {
          out.next(makeDatagram(rtpBytes({ ssrc, sequence, payloadType: 0, bytes: 172 }), clock.now()));
        }
      });
      return { out };
    },
  });
  const elements = { crowd: { type: 'crowd' }, rx: { type: 'rtp-receiver' } };
  return { definition, description: { elements, links: ['crowd ! rx'] } };
}
