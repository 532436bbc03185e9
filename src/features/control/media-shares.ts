// From what a transport may carry to what each of its encoders may make.
import { Rota } from '../../media/rota.js';
import { type Share, Usage } from './share.js';

/** Repair never takes more than this share of the media's rate off the target. */
const MOST_OVERHEAD = 1;
/** Audio is served first, but the rest keep this share of the whole. */
const LEAST_VIDEO_SHARE = 1 / 9;
/** A stream needs no more than this many times what it uses. */
const ROOM = 1.5;
/** A stream that has been silent for this long, as after its encoder restarted, has no part. */
const IDLE_MS = 2000;
/** More streams than this take turns, a slice at each update, in rounds of at most so many updates. */
const [LEAST_SLICE, MOST_SLICES] = [64, 128];

export interface Part<Member> {
  readonly share: Member;
  readonly bitsPerSecond: number;
  /** Its part of the most that the transport could use. */
  readonly desiredBitsPerSecond: number;
}

/** Sums over some active streams. */
class Tally {
  count = 0;
  bitsPerSecond = 0;
  /** NaN unless each has one. */
  weight = 0;

  add(count: number, bitsPerSecond: number, weight = NaN): void {
    this.count += count;
    this.bitsPerSecond += bitsPerSecond;
    this.weight += weight;
  }
}

export class MediaShares<Member extends Share> {
  readonly shares = new Set<Member>();
  readonly repair = new Usage();
  private readonly rota = new Rota(this.shares);
  /** Of each slice of the round, as last measured. */
  private readonly tallies: { readonly audio: Tally; readonly video: Tally }[] = [];
  private slice = 0;
  /** The active streams of the latest slice. */
  private active: Member[] = [];
  /** Of all the streams that divide what audio leaves. */
  private elastic = new Tally();
  /** All bytes over the media's. */
  private expansion = 1;
  private audioBitsPerSecond = 0;
  private elasticBitsPerSecond = 0;

  measure(nowMs: number): void {
    this.measureSlice(nowMs);
    const [audio, video] = [new Tally(), new Tally()];
    for (const each of this.tallies) {
      audio.add(each.audio.count, each.audio.bitsPerSecond, each.audio.weight);
      video.add(each.video.count, each.video.bitsPerSecond, each.video.weight);
    }
    const hasVideo = video.count > 0;
    for (const share of this.active) share.isServedFirst = hasVideo && share.isAudio();
    this.elastic = hasVideo ? video : audio;
    this.audioBitsPerSecond = hasVideo ? audio.bitsPerSecond : 0;
    this.repair.flush(nowMs);
    const overhead = this.repair.meter.bitsPerSecond / (audio.bitsPerSecond + video.bitsPerSecond);
    this.expansion = 1 + Math.min(MOST_OVERHEAD, overhead || 0);
  }

  /** The transport's rate when each elastic stream has this much. */
  wholeWithEach(bitsPerSecond: number): number {
    return (Math.max(1, this.elastic.count) * bitsPerSecond + this.audioBitsPerSecond) * this.expansion;
  }

  /** Gives an elastic stream another part, and says what the transport's rate then is. */
  reassign(share: Member, bitsPerSecond: number): number {
    this.elasticBitsPerSecond += bitsPerSecond - share.bitsPerSecond;
    share.weight = share.bitsPerSecond = bitsPerSecond;
    return (this.elasticBitsPerSecond + this.audioBitsPerSecond) * this.expansion;
  }

  /** The parts of a transport's rate, for the active streams that were measured last. */
  divide(wholeBitsPerSecond: number, desiredBitsPerSecond: number): Part<Member>[] {
    const { count, bitsPerSecond: usedInAll, weight: measuredWeights } = this.elastic;
    const elastic = this.active.filter(({ isServedFirst }) => !isServedFirst);
    const [rest, desired] = [this.restOf(wholeBitsPerSecond), this.restOf(desiredBitsPerSecond)];
    const useOf = (share: Member): number => used(share) / usedInAll || 1 / count;
    const weights = count > elastic.length ? measuredWeights : sum(elastic, ({ weight = NaN }) => weight);
    const dueOf = ({ weight = NaN }: Member): number => weight / weights || 1 / count;
    // What a stream plainly does not use goes to the others. It keeps its own target, so that it can grow.
    const spareOf = (share: Member): number => Math.max(0, dueOf(share) - ROOM * useOf(share));
    const spare =
      weights > 0 ? 0 : sum(elastic, spareOf) / elastic.filter((share) => spareOf(share) === 0).length;
    const parts = elastic.map((share) => {
      share.bitsPerSecond = rest * (dueOf(share) + (spareOf(share) > 0 ? 0 : spare));
      return { share, bitsPerSecond: share.bitsPerSecond, desiredBitsPerSecond: desired * useOf(share) };
    });
    const ofOtherSlices = count > elastic.length ? rest * (1 - sum(elastic, dueOf)) : 0;
    this.elasticBitsPerSecond = sum(elastic, ({ bitsPerSecond }) => bitsPerSecond) + ofOtherSlices;
    for (const share of this.active) {
      if (!share.isServedFirst) continue;
      const bitsPerSecond = Math.min(wholeBitsPerSecond / this.expansion, ROOM * used(share));
      parts.push({ share, bitsPerSecond, desiredBitsPerSecond: bitsPerSecond });
    }
    return parts;
  }

  private measureSlice(nowMs: number): void {
    const shares = this.rota.take(1 + Math.max(LEAST_SLICE, this.shares.size / MOST_SLICES));
    const [audio, video] = [new Tally(), new Tally()];
    for (const share of shares) share.usage.flush(nowMs);
    this.active = shares.filter(({ usage }) => nowMs - usage.usedMs < IDLE_MS);
    for (const share of this.active) (share.isAudio() ? audio : video).add(1, used(share), share.weight);
    this.tallies[this.slice++] = { audio, video };
    if (!this.rota.isMidRound) [this.tallies.length, this.slice] = [this.slice, 0];
  }

  private restOf(wholeBitsPerSecond: number): number {
    const media = wholeBitsPerSecond / this.expansion;
    return Math.max(media - this.audioBitsPerSecond, LEAST_VIDEO_SHARE * media);
  }
}

function used({ usage }: Share): number {
  return usage.meter.bitsPerSecond;
}

function sum<Item>(items: readonly Item[], valueOf: (item: Item) => number): number {
  return items.reduce((total, item) => total + valueOf(item), 0);
}
