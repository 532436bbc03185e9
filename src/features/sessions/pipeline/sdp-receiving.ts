import type { ElementDescription } from '../../../core/description.js';
import { joining } from '../multicast.js';
import { rtxOf, type Session } from '../sessions.js';
import type { Params } from './params.js';
import { settleKeys } from './sdp-keys.js';
import { ownParams, type SessionOptions, unlessGiven } from './sdp-sessions.js';

/** The bounds of `receiver-reports`. */
const MAX_TRR_INTERVAL_MS = 60_000;
const MIN_RTCP_BITS_PER_SECOND = 100;

/** A `receiving-leg` for each session, by its id. `given` are the user's params. */
export async function receivingLegsOf(
  sessions: readonly Session[],
  options: SessionOptions,
  given: Params,
): Promise<Record<string, ElementDescription>> {
  const legs: Record<string, ElementDescription> = {};
  for (const session of sessions) {
    const { id, media, facts } = session;
    const key = options.keyFile === undefined ? media.crypto : undefined;
    const { senders = 0, receivers } = media.rtcpBandwidth;
    legs[id] = {
      type: 'receiving-leg',
      passParams: true,
      ...unlessGiven(
        {
          ...facts,
          key,
          mux: media.mux || session.sections.length > 1,
          transportCc: media.transportCcId,
          nack: session.sections.some(({ nack }) => nack) || undefined,
          rtx: rtxOf(session.sections),
        },
        given,
      ),
      reportsOnRequest: given.reportsOnRequest ?? receivers === 0,
      ...ownParams(session, media, options),
      // RFC 5506 section 4.1: feedback travels alone only where that was signalled.
      'rr.reducedSize': media.reducedSize,
      'rr.trrInterval': media.trrIntMs > 0 ? `${Math.min(media.trrIntMs, MAX_TRR_INTERVAL_MS)}ms` : undefined,
      'rr.rtcpBandwidth': receivers ? Math.max(senders + receivers, MIN_RTCP_BITS_PER_SECOND) : undefined,
      ...joining(options.listen ? undefined : media.multicast),
      'parse.section': { index: session.index, count: session.count },
      'delays.absSendTimeId': media.absSendTimeId,
    };
    if (!legs[id].listen)
      throw new Error(`the SDP has no address (a "c=" line) for its ${id}: --set listen=HOST:PORT`);
    await settleKeys(legs[id], session.section, media);
  }
  return legs;
}
