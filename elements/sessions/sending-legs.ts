import { sendingTo } from '../../src/features/sessions/multicast.js';
import { defineBin } from '../../src/core/element.js';
import { keyForEach, sharesOneKey } from '../../src/features/sessions/pipeline/leg-keys.js';
import {
  earlierIds,
  type Leg,
  legListOptions,
  listOfLegs,
} from '../../src/features/sessions/pipeline/leg-list.js';
import type { Params } from '../../src/features/sessions/pipeline/params.js';
import { places } from '../../src/features/sessions/pipeline/place-options.js';
import { settleKeys } from '../../src/features/sessions/pipeline/sdp-keys.js';
import { agreedParams, readAnswerFile } from '../../src/features/sessions/pipeline/sdp-sending.js';
import { selectEntry, unlessGiven } from '../../src/features/sessions/pipeline/sdp-sessions.js';
import type { PlaceOf } from '../../src/features/sessions/place.js';
import type { Session } from '../../src/features/sessions/sessions.js';
import { isMulticast } from '../../src/net/hosts.js';
import type { Address } from '../../src/wire/address.js';
import type { SdpAgreement } from '../../src/wire/sdp/agreement.js';

const PLAIN_ID = 'leg';

/** Its id comes from its address, so that a reload knows it again wherever it stands in the list. */
function legTo({ host, text }: Address, entry: Params): Leg {
  // A group's members answer from their own addresses, which nobody knows beforehand.
  const members = isMulticast(host) && { 'out.allow': '0.0.0.0/0,::/0' };
  return { id: text, to: text, entry: { onError: 'retry', 'parse.session': text, ...members, ...entry } };
}

async function legOf({ id, media, section, sections }: Session<SdpAgreement>, given: Params): Promise<Leg> {
  if (!media.address) throw new Error(`a far end's SDP has no address (a "c=" line) for its ${id}`);
  const entry = {
    ...unlessGiven(agreedParams(media, sections), given),
    ...sendingTo(media.multicast),
    mux: media.mux,
    key: given.key,
    keyFile: given.keyFile,
  };
  const keys = await settleKeys(entry, section, undefined, media);
  return { ...legTo(media.address, { ...entry, ...keys }), select: selectEntry(sections) };
}

export const sendingLegs = defineBin({
  name: 'sending-legs',
  description:
    'A `sending-leg` for each far end, named after its address. A lone `host:port` adds nothing to the ids',
  paramsOf: ['sending-leg'],
  options: legListOptions.extend({
    to: places(['rtp', 'sdp']).describe(
      'The far ends, with commas between them: host:port, rtp://host:port or FILE.sdp',
    ),
  }),
  async describe(options, { params, earlier }) {
    const { to, keyFile } = options;
    const kept = earlierIds(earlier);
    const isPlain = ({ address, isBare }: PlaceOf<'rtp'>): boolean =>
      kept.has(address.text) ? kept.get(address.text) === PLAIN_ID : isBare && to.length === 1;
    const isOneKey = to.length === 1 || (await sharesOneKey(params, keyFile));
    const keys = isOneKey ? [] : await keyForEach(to.length, params, keyFile);
    const legs: Leg[] = [];
    const notices = {};
    for (const [index, farEnd] of to.entries()) {
      if (farEnd.kind === 'rtp') {
        const entry = {
          ...sendingTo(farEnd.group),
          ...(farEnd.codec && { codecs: farEnd.codec }),
          ...keys[index],
        };
        const plain = { id: PLAIN_ID, to: farEnd.address.text, entry: { ...entry, idsAs: '*' } };
        legs.push(isPlain(farEnd) ? plain : legTo(farEnd.address, entry));
        continue;
      }
      const answer = await readAnswerFile(farEnd.file);
      Object.assign(notices, answer.notices(`left-out${index + 1}`, answer.declined));
      for (const session of answer.sessions)
        legs.push(await legOf(session, { ...params, keyFile, ...keys[index] }));
    }
    const list = listOfLegs(legs, options);
    return { ...list, elements: { ...list.elements, ...notices } };
  },
});
