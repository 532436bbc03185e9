// From what a transport may carry to what each of its encoders may make.
import { Rota } from '../../media/rota.js';
import { SmallSet } from '../../media/small-set.js';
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

interface Tallies {
  readonly audio: Tally;
  readonly video: Tally;
}

export class MediaShares<Member extends Share> {
  readonly shares = new SmallSet<Member>();
  readonly repair = new Usage();
  /** For a crowd: whose turn it is, and each slice of the round as it was last measured. */
  private crowd: { readonly rota: Rota<Member>; readonly slices: Tallies[]; next: number } | undefined =
    undefined;
  /** The active streams that were measured last. */
  private readonly active: Member[] = [];
  /** Of all the streams that divide what audio leaves. */
  private elasticCount = 0;
  private elasticUsedBitsPerSecond = 0;
  private elasticWeight = 0;
  /** All bytes over the media's. */
  private expansion = 1;
  private audioBitsPerSecond = 0;
  private elasticBitsPerSecond = 0;

  measure(nowMs: number): void {
    if (this.shares.size <= LEAST_SLICE) this.crowd = undefined;
    const { audio, video } =
      this.shares.size > LEAST_SLICE ? this.tallyCrowd(nowMs) : this.tally(this.shares, nowMs);
    const hasVideo = video.count > 0;
    for (const share of this.active) share.isServedFirst = hasVideo && share.isAudio();
    const elastic = hasVideo ? video : audio;
    this.elasticCount = elastic.count;
    this.elasticUsedBitsPerSecond = elastic.bitsPerSecond;
    this.elasticWeight = elastic.weight;
    this.audioBitsPerSecond = hasVideo ? audio.bitsPerSecond : 0;
    this.repair.flush(nowMs);
    const overhead = this.repair.meter.bitsPerSecond / (audio.bitsPerSecond + video.bitsPerSecond);
    this.expansion = 1 + Math.min(MOST_OVERHEAD, overhead || 0);
  }

  /** The transport's rate when each elastic stream has this much. */
  wholeWithEach(bitsPerSecond: number): number {
    return (Math.max(1, this.elasticCount) * bitsPerSecond + this.audioBitsPerSecond) * this.expansion;
  }

  /** Gives an elastic stream another part, and says what the transport's rate then is. */
  reassign(share: Member, bitsPerSecond: number): number {
    this.elasticBitsPerSecond += bitsPerSecond - share.bitsPerSecond;
    share.weight = share.bitsPerSecond = bitsPerSecond;
    return (this.elasticBitsPerSecond + this.audioBitsPerSecond) * this.expansion;
  }

  /** The parts of a transport's rate, for the active streams that were measured last. */
  divide(wholeBitsPerSecond: number, desiredBitsPerSecond: number): Part<Member>[] {
    const { elasticCount: count, elasticUsedBitsPerSecond: usedInAll, elasticWeight } = this;
    const elastic = this.active.filter(({ isServedFirst }) => !isServedFirst);
    const [rest, desired] = [this.restOf(wholeBitsPerSecond), this.restOf(desiredBitsPerSecond)];
    const useOf = (share: Member): number => used(share) / usedInAll || 1 / count;
    const weights = count > elastic.length ? elasticWeight : sum(elastic, ({ weight = NaN }) => weight);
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

  private tally(shares: Iterable<Member>, nowMs: number): Tallies {
    const { active } = this;
    const tallies = { audio: new Tally(), video: new Tally() };
    let count = 0;
    for (const share of shares) {
      share.usage.flush(nowMs);
      if (nowMs - share.usage.usedMs >= IDLE_MS) continue;
      active[count++] = share;
      (share.isAudio() ? tallies.audio : tallies.video).add(1, used(share), share.weight);
    }
    if (active.length > count) active.length = count;
    return tallies;
  }

  private tallyCrowd(nowMs: number): Tallies {
    const crowd = (this.crowd ??= { rota: new Rota(this.shares), slices: [], next: 0 });
    const { rota, slices } = crowd;
    slices[crowd.next++] = this.tally(
      rota.take(Math.max(LEAST_SLICE, this.shares.size / MOST_SLICES)),
      nowMs,
    );
    if (!rota.isMidRound) [slices.length, crowd.next] = [crowd.next, 0];
    const all = { audio: new Tally(), video: new Tally() };
    for (const { audio, video } of slices) {
      all.audio.add(audio.count, audio.bitsPerSecond, audio.weight);
      all.video.add(video.count, video.bitsPerSecond, video.weight);
    }
    return all;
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
