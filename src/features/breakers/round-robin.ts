import { MAX_COUNT } from '../../wire/rtcp/codec.js';

/**
 * With more streams than one report can name, a receiver may favour the lossy ones (section 4.3), so the
 * rest get their turn less often.
 */
const CROWDED_ALLOWANCE = 3;

/** Tells when the reports on a 5-tuple have had the chance to mention every stream (sections 4.1 and 4.3). */
export class RoundRobin {
  /** The number of the round in progress. */
  round = 0;
  private blocks = 0;
  private reporter: number | undefined = undefined;

  /** Counts one RTCP datagram's report blocks on our streams, and says whether they end a round. */
  add(reporter: number, blocks: number, streams: number, isOnOthers = false): boolean {
    if (blocks > 0) this.reporter = reporter;
    // A peer with several SSRCs may leave the reporting to one of them (RFC 8108), so only that
    // one's silence is a full round.
    const nothingArrives = blocks === 0 && !isOnOthers && reporter === (this.reporter ?? reporter);
    this.blocks += Math.max(1, blocks);
    if (!nothingArrives && this.blocks < (streams > MAX_COUNT ? CROWDED_ALLOWANCE * streams : streams))
      return false;
    this.blocks = 0;
    this.round++;
    return true;
  }
}
