// The keys of a session that SDP describes. What any file calls secure gets a key, or is refused.
import { agreedKeys } from '../../srtp/agreed-keys.js';
import { parseMasterKey } from '../../srtp/master-key.js';
import type { SdpMedia } from '../../../wire/sdp/media.js';
import { readKeyFile } from '../../srtp/pipeline/srtp-keys.js';
import type { Params } from './params.js';

const GIVE_A_KEY = 'give the key: --set keyFile=FILE, or an a=crypto line in "sdp"';

function lacksExchange(file: string, { keying }: SdpMedia): string {
  return keying === 'unstated'
    ? `${file} uses SRTP, but has no a=crypto line`
    : `${file} uses SRTP keyed by ${keying}, and rtpipe has no key exchange`;
}

/** Of a key file that is a whole SDP file, the part for one section. */
function sectionOf(text: string, section: number): string {
  const part = text.split(/^(?=m=)/m)[section + 1] ?? '';
  return part.includes('a=crypto') ? part : text;
}

/** Gives what must replace the keys in `given`. `own` is our side's section, and `answer` the far end's. */
export async function settleKeys(
  given: Params,
  section: number,
  own: SdpMedia | undefined,
  answer?: SdpMedia,
): Promise<Params> {
  if (!own?.keying && !answer?.keying) return {};
  if (answer?.keying && !answer.crypto) throw new Error(lacksExchange('the answer', answer));
  if (given.key && given.keyFile) throw new Error('give either key or keyFile');
  const text = given.keyFile ? sectionOf(await readKeyFile(String(given.keyFile)), section) : given.key;
  if (!text && own?.keying && !own.crypto) throw new Error(`${lacksExchange('the SDP', own)}; ${GIVE_A_KEY}`);
  if (!text) throw new Error(`the ${answer?.keying ? 'answer' : 'SDP'} uses SRTP, so ${GIVE_A_KEY}`);
  if (!answer?.crypto) {
    parseMasterKey(String(text));
    return {};
  }
  const { key, peerKey } = agreedKeys(String(text), answer.crypto);
  for (const each of [key, peerKey]) parseMasterKey(each);
  return { key, keyFile: undefined, peerKey: given.peerKey === answer.crypto ? peerKey : given.peerKey };
}
