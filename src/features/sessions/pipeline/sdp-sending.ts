// What a far end's answer asks of the legs that send to it.
import type { SdpAgreement } from '../../../wire/sdp/agreement.js';
import type { SdpMedia } from '../../../wire/sdp/media.js';
import { rtxOf } from '../sessions.js';
import type { Params } from './params.js';
import { openSdpFile, type SdpFile } from './sdp-sessions.js';

export interface Answer extends SdpFile<SdpAgreement> {
  /** In words, each section that may get no media. */
  readonly declined: readonly string[];
}

/** Its `sessions` hold only the sections that take media. */
export async function readAnswerFile(path: string): Promise<Answer> {
  const { readAnswer } = await import('../../../wire/sdp/agreement.js');
  const file = await openSdpFile(path, (text) => readAnswer(text));
  const declined = file.sessions.flatMap(({ id, sections }) =>
    sections.flatMap((each) =>
      each.declined ? `the answer takes no ${sections.length > 1 ? each.kind : id}: ${each.declined}` : [],
    ),
  );
  const sessions = file.sessions
    .map((session) => ({ ...session, sections: session.sections.filter((each) => !each.declined) }))
    .filter(({ sections }) => sections.length > 0);
  if (sessions.length === 0) throw new Error(declined.join('; '));
  return { ...file, sessions, declined };
}

/** What a far end's answer sets in the leg that sends to it. */
export function agreedParams(agreed: SdpAgreement, sections: readonly SdpMedia[]): Params {
  return {
    mux: agreed.mux,
    ecn: agreed.ccfb && agreed.offererEct !== undefined,
    transportCc: agreed.transportCcId,
    rtx: rtxOf(sections),
    peerKey: agreed.crypto,
    // RFC 8083 section 4: the breakers cannot work without the far end's RTCP.
    breaker: agreed.rtcp === 'confirmed' ? undefined : 'off',
    'breaker.trrInterval': `${agreed.trrIntMs}ms`,
    'ecn.mark': agreed.offererEct === '1' ? 'ect1' : undefined,
  };
}
