import { Subject } from 'rxjs';
import { z } from 'zod';
import type { ElementChild } from '../../src/core/child.js';
import { defineElement } from '../../src/core/element.js';
import { messageOf } from '../../src/core/errors.js';
import { datagram } from '../../src/media/formats.js';
import { address } from '../../src/media/options.js';
import type { Datagram } from '../../src/media/packets.js';
import { RecentMap } from '../../src/media/streams/recent-map.js';
import { makeAddress } from '../../src/wire/address.js';
import { isRtcp } from '../../src/wire/demux.js';

/** `send` greets with its first packet, and repeats that until it is answered. */
const PATIENCE_MS = 1500;
const LOOK_EVERY_MS = 100;
const MAX_SENDERS = 1024;
const PADS = { inputs: { reply: datagram }, outputs: { out: datagram } };

export const rtcpPort = defineElement({
  name: 'rtcp-port',
  description:
    'Opens the next port up once a sender proves to send no RTCP to the shared one, as ffmpeg does not',
  inputs: {
    in: { format: datagram, feedback: true, description: 'Replies for all senders' },
    heard: { format: datagram, description: 'What comes to the shared port' },
  },
  outputs: {
    out: { format: datagram, description: 'The replies that leave from the shared port' },
    rtcp: { format: datagram, independent: true, description: 'What comes to the next port up' },
  },
  options: z.object({
    bind: address().describe('The shared address'),
    allow: z
      .union([z.string(), z.array(z.string())])
      .optional()
      .describe('Listen only to these networks'),
  }),
  takesBatches: true,
  run(inputs, { bind, allow }, context) {
    const [out, rtcp] = [new Subject<Datagram>(), new Subject<Datagram>()];
    /** When each sender was first seen, or Infinity once it has sent RTCP. */
    const sinceMs = new RecentMap<string, number>(MAX_SENDERS);
    let opened: { port: number; child: ElementChild<typeof PADS.inputs, typeof PADS.outputs> } | undefined;
    let dueMs = -Infinity;

    function open(port: number): void {
      const set = { bind: makeAddress(bind.host, port).text, allow };
      const child = context.add('in', 'udp-source', { set, ...PADS });
      opened = { port, child };
      context.consume(
        child.outputs.out,
        (item) => void (isRtcp(item.data) ? rtcp.next(item) : context.drop('not-rtcp')),
      );
      child.ready.catch((error: unknown) =>
        context.warn(
          'no-rtcp-port',
          `A sender's RTCP is not heard, so audio and video may drift apart: ${messageOf(error)}`,
        ),
      );
    }

    context.consume(inputs.heard, ({ data, from, to, timeMs }) => {
      if (opened || !from || !to) return;
      if (isRtcp(data)) return sinceMs.set(from.text, Infinity);
      if (timeMs < dueMs || data[0] >> 6 !== 2) return;
      dueMs = timeMs + LOOK_EVERY_MS;
      const firstMs = sinceMs.get(from.text) ?? timeMs;
      sinceMs.set(from.text, firstMs);
      if (timeMs - firstMs >= PATIENCE_MS) open(to.port + 1);
    });
    context.consume(inputs.in, (reply) => {
      if (opened && reply.from?.port === opened.port) opened.child.inputs.reply(reply);
      else out.next(reply);
    });
    // The receiver says BYE once all its inputs have ended, and that must still get out.
    context.onDrain(() => {
      rtcp.complete();
      return new Promise((resolve) => context.clock.after(0, resolve));
    });
    return { out, rtcp };
  },
});
