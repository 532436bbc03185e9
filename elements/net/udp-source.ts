import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { duration, size } from '../../src/core/units.js';
import { datagram } from '../../src/media/formats.js';
import { address } from '../../src/media/options.js';
import { carriesRtcp, openEndpoint, SOCKET_EVENTS } from '../../src/net/endpoint.js';
import { noteListener, refuseLoop } from '../../src/net/loops.js';
import { JOIN_OPTIONS, memberAddress, multicastFor } from '../../src/net/multicast.js';
import { hostFilter } from '../../src/net/networks.js';
import { destination, networks } from '../../src/net/options.js';
import { replyRoute } from '../../src/net/port-pair.js';
import { resolveBind, resolveDestination } from '../../src/net/resolve.js';
import { Ecn } from '../../src/wire/ecn.js';

const WHOLE_MS = 'must be a whole number of milliseconds up to 100ms, or auto';

export const udpSource = defineElement({
  name: 'udp-source',
  description: 'Receives UDP datagrams with their arrival times and ECN marks, and sends replies',
  inputs: {
    reply: {
      format: datagram,
      optional: true,
      feedback: true,
      description: 'Each is sent to its `to`, from the socket that its `from` names, or else by its kind',
    },
  },
  outputs: {
    out: datagram,
    sent: { format: datagram, optional: true, follows: 'reply', description: 'Each reply as it left' },
  },
  options: z.object({
    bind: address().describe(
      'Where to listen. Port 0 takes a free one; [::] listens on IPv4 and IPv6; a multicast group is joined',
    ),
    mux: z.boolean().default(true).describe('RTCP shares the port. If false, the next port up is opened too'),
    replyTo: destination().optional().describe('Send every reply here, whatever its `to`'),
    allow: networks().optional().describe('Listen only to these networks, such as 10.0.0.0/8,fd00::/8'),
    ...JOIN_OPTIONS,
    receiveBuffer: size({ min: '4KiB', max: '512MiB' })
      .prefault('4MiB')
      .describe('The kernel buffer to ask for. Linux grants at most net.core.rmem_max'),
    latencyBudget: z
      .union([duration({ max: '100ms' }).refine(Number.isInteger, WHOLE_MS), z.literal('auto')], {
        error: WHOLE_MS,
      })
      .prefault('0ms')
      .describe(
        'While packets keep coming, read only this often, to save CPU. `auto` is 4ms above 4,000 packets a second, and else none',
      ),
  }),
  events: SOCKET_EVENTS,
  takesBatches: true,

  async run(inputs, options, context) {
    const bind = await resolveBind(options.bind, context.clock);
    const multicast = await multicastFor(bind, options, context.clock);
    const replyTo = options.replyTo && (await resolveDestination(options.replyTo, bind, context.clock)).to;
    const isAllowed = options.allow && hostFilter(options.allow);
    const endpoint = await openEndpoint(context, {
      bind: multicast ? memberAddress(multicast, bind.port) : bind,
      multicast,
      mux: options.mux,
      receiveBufferBytes: options.receiveBuffer,
      latencyBudgetMs: options.latencyBudget,
      accepts: isAllowed && (({ host }) => isAllowed(host)),
      pausesSources: false,
      replies: context.isLinked('reply'),
    });
    noteListener(context, [endpoint.rtp.address, endpoint.rtcp.address]);
    if (replyTo) refuseLoop(context, [replyTo]);

    context.consume(inputs.reply, (reply) => {
      const to = replyTo ?? reply.to;
      if (!to) return context.drop('no-destination');
      const isRtcp = carriesRtcp(reply);
      const { socket, from } = replyRoute(endpoint, reply.from, isRtcp);
      const ecn = isRtcp ? Ecn.notEct : (reply.sendEcn ?? Ecn.notEct);
      socket.send({ datagram: reply, to, from, ecn, dscp: 0 });
    });
    return { out: endpoint.received, sent: endpoint.sent };
  },
});
