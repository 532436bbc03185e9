import { Subject } from 'rxjs';
import { defineElement } from '../../src/core/element.js';
import { AliasRemover } from '../../src/features/srtp/pipeline/aliases.js';
import { consumeInGroups } from '../../src/features/srtp/pipeline/groups.js';
import { RELEASE_MS, srtpOptions, useKey } from '../../src/features/srtp/pipeline/srtp-keys.js';
import type { UnprotectRefusal } from '../../src/features/srtp/receiver.js';
import type { Guess } from '../../src/features/srtp/transform.js';
import { datagram } from '../../src/media/formats.js';
import { type Datagram, withData } from '../../src/media/packets.js';

const WARNINGS: Readonly<Partial<Record<UnprotectRefusal, string>>> = {
  malformed: 'is not SRTP or SRTCP',
  unauthentic:
    'failed SRTP authentication; if that goes on, check that both ends have the same key and suite',
  'index-reused':
    'repeats an SRTP index: either it is replayed, or its sender restarted with the same key and SSRC and needs a new key',
};

export const srtpUnprotect = defineElement({
  name: 'srtp-unprotect',
  description: 'Checks and decrypts SRTP and SRTCP, and drops forged and replayed packets',
  inputs: { in: datagram },
  outputs: { out: { format: datagram, follows: 'in' } },
  options: srtpOptions,
  secret: ['key'],
  takesBatches: true,
  async run(inputs, options, context) {
    const users = await useKey(options, context);
    const receiver = users.receiver(context);
    const aliases = new AliasRemover(context);
    const out = new Subject<Datagram>();

    function unprotect(item: Datagram, guess: Guess | undefined): void {
      const result = receiver.unprotect(item.data, item.timeMs, guess);
      if (typeof result !== 'string')
        return out.next(withData(item, item.kind === 'raw' ? aliases.restore(result) : result));
      context.drop(`srtp-${result}`);
      const warning = WARNINGS[result];
      if (warning)
        context.warn(`srtp-${result}`, `A packet from ${item.from?.text ?? 'upstream'} ${warning}`);
    }

    consumeInGroups(context, inputs.in, (group) => {
      const guesses = receiver.prepare(group.map(({ data }) => data));
      group.forEach((item, place) => unprotect(item, guesses[place]));
    });
    context.clock.every(RELEASE_MS, () => receiver.releaseIdle());
    context.state(() => ({ suite: users.master.suite }));
    return { out };
  },
});
