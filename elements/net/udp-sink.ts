import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { InputError } from '../../src/core/errors.js';
import { datagram } from '../../src/media/formats.js';
import { address } from '../../src/media/options.js';
import { answerFilter } from '../../src/net/answers.js';
import { carriesRtcp, openEndpoint, SOCKET_EVENTS } from '../../src/net/endpoint.js';
import { isMulticast, wildcardLike } from '../../src/net/hosts.js';
import { refuseLoop } from '../../src/net/loops.js';
import { GROUP_SEND_OPTIONS, multicastFor } from '../../src/net/multicast.js';
import { answeringHosts, hostFilter } from '../../src/net/networks.js';
import { destination, dscp, networks } from '../../src/net/options.js';
import { rtcpAddressFor } from '../../src/net/port-pair.js';
import { resolveBind, resolveDestination } from '../../src/net/resolve.js';
import { type Address, makeAddress } from '../../src/wire/address.js';
import { Ecn, ECN_NAMES } from '../../src/wire/ecn.js';

export const udpSink = defineElement({
  name: 'udp-sink',
  description: 'Sends datagrams to one UDP address, and receives what that host sends back',
  inputs: { in: datagram },
  outputs: {
    sent: {
      format: datagram,
      optional: true,
      follows: 'in',
      description: 'Each datagram with the time, addresses and ECN mark that it left with',
    },
    received: { format: datagram, optional: true, description: 'What comes back from the host sent to' },
  },
  options: z.object({
    to: destination().describe('Where to send. A host name is resolved once, at the start'),
    bind: address().optional().describe('Where to send from. By default, a free port'),
    mux: z.boolean().default(true).describe('RTCP shares the ports. If false, it uses the next ports up'),
    dscp: dscp().prefault(0).describe('The DiffServ code point: 0 to 63, or a name such as EF or AF41'),
    ecn: z
      .enum(ECN_NAMES)
      .exclude(['ce'])
      .default('not-ect')
      .describe('The ECN mark for media that has not been given one upstream'),
    allow: networks().optional().describe('Networks to hear from besides the host sent to'),
    ...GROUP_SEND_OPTIONS,
    segmentation: z
      .boolean()
      .default(true)
      .describe('Give the kernel packets of equal size as one run, which a local capture shows unsplit'),
  }),
  events: SOCKET_EVENTS,
  takesBatches: true,

  async run(inputs, options, context) {
    const { mux, segmentation } = options;
    const chosen = options.bind && (await resolveBind(options.bind, context.clock));
    const { to, hosts } = await resolveDestination(options.to, chosen, context.clock);
    if (chosen && isMulticast(chosen.host))
      throw new InputError(`Packets cannot come from a multicast group: ${chosen.text}`);
    const rtcpTo = mux ? to : rtcpAddressFor(to);
    refuseLoop(context, [to, rtcpTo]);
    const bind = chosen ?? makeAddress(wildcardLike(to.host), 0);
    const multicast = await multicastFor(to, options, context.clock);
    const isAnswer = answerFilter(hostFilter([], [...hosts, ...answeringHosts(to, bind)]), to.port);
    const isAllowed = options.allow && hostFilter(options.allow);
    const accepts = (from: Address, timeMs: number): boolean =>
      isAnswer(from, timeMs) || isAllowed?.(from.host) === true;
    const endpoint = await openEndpoint(context, {
      bind,
      mux,
      segmentation,
      multicast,
      accepts,
      pausesSources: true,
    });
    const { rtp, rtcp } = endpoint;
    const mediaEcn = ECN_NAMES.indexOf(options.ecn) as Ecn;

    context.consume(inputs.in, (datagram) => {
      const isRtcp = carriesRtcp(datagram);
      const socket = isRtcp ? rtcp : rtp;
      // RTCP is never marked ECN-capable (RFC 6679 section 4).
      const ecn = isRtcp ? Ecn.notEct : (datagram.sendEcn ?? mediaEcn);
      socket.send({ datagram, to: isRtcp ? rtcpTo : to, from: socket.address, ecn, dscp: options.dscp });
    });
    return { sent: endpoint.sent, received: endpoint.received };
  },
});
