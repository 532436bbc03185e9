import { Subject } from 'rxjs';
import { z } from 'zod';
import { defineElement } from '../../src/core/element.js';
import { AliasGiver } from '../../src/features/srtp/pipeline/aliases.js';
import { consumeInGroups } from '../../src/features/srtp/pipeline/groups.js';
import { RELEASE_MS, srtpOptions, useKey } from '../../src/features/srtp/pipeline/srtp-keys.js';
import type { ProtectRefusal, Rollover } from '../../src/features/srtp/sender.js';
import { datagram } from '../../src/media/formats.js';
import { type Datagram, isRtpPacket, makeDatagram, withData } from '../../src/media/packets.js';
import { protectedStreams } from '../../src/media/protected-streams.js';

const NO_BYTES = new Uint8Array();
const REFUSALS: Readonly<Record<ProtectRefusal, string>> = {
  malformed: 'A datagram that is neither RTP nor RTCP cannot be protected, and was not sent',
  'ssrc-reused':
    'A packet was not sent, as the far end uses its SSRC under the same key; give each direction its own key',
  'ssrc-shared':
    'A packet was not sent, as another session sends its SSRC under the same key; give each session its own key or SSRC',
  'already-protected':
    'A packet was not sent: it is already SRTP under this key, and encrypting it again would undo that. ' +
    'Have the source send plain RTP, or give it a key of its own and unprotect it first',
  'key-exhausted':
    'A packet was not sent: this key has too many SSRCs, or has run out of indexes; if that lasts, use a new key',
};

export const srtpProtect = defineElement({
  name: 'srtp-protect',
  description: 'Encrypts and authenticates RTP and RTCP (RFC 3711, RFC 7714)',
  inputs: { in: datagram },
  outputs: { out: datagram },
  options: srtpOptions.extend({
    freshSsrcs: z
      .boolean()
      .default(false)
      .describe(
        'Sends under new SSRCs in each run, so that one key can serve again. `srtp-unprotect` changes them back',
      ),
  }),
  secret: ['key'],
  takesBatches: true,
  async run(inputs, options, context) {
    const { sender, master } = await useKey(options, context);
    const out = new Subject<Datagram>();
    let forcedRollovers = 0;
    const aliases = options.freshSsrcs ? new AliasGiver(context, sender) : undefined;

    function protect(group: readonly Datagram[]): void {
      const items = aliases ? group.map((plain, place) => aliases.rename(plain, place)) : group;
      const guesses = sender.prepare(items.map((item) => item?.data ?? NO_BYTES));
      // All are protected before any is passed on, since another element may rename packets meanwhile.
      const results = items.map((item, place) => {
        if (!item) return 'key-exhausted';
        const plain = group[place];
        const isParsed = isRtpPacket(item);
        if (isParsed) protectedStreams.add(item.stream);
        return aliases && isRtpPacket(plain) && sender.isSealed(plain.data, plain)
          ? 'already-protected'
          : sender.protect(item.data, isParsed ? context.id : undefined, item.timeMs, guesses[place]);
      });
      results.forEach((result, place) => passOn(items[place] ?? group[place], result));
    }

    function passOn(item: Datagram, result: Uint8Array | Rollover | ProtectRefusal): void {
      if (result instanceof Uint8Array) return out.next(withData(item, result));
      if (typeof result === 'string') {
        context.drop(`srtp-${result}`);
        return context.warn(`srtp-${result}`, REFUSALS[result]);
      }
      forcedRollovers++;
      for (const bridge of result.bridges)
        out.next(makeDatagram(bridge, item.timeMs, item.ecn, item.from, item.to));
      out.next(withData(item, result.data));
    }

    consumeInGroups(context, inputs.in, protect);
    context.clock.every(RELEASE_MS, () => sender.releaseIdle(context.clock.now()));
    context.state(() => ({ suite: master.suite, ssrcs: sender.ssrcCount, forcedRollovers }));
    return { out };
  },
});
