import type { RateTarget } from '../../../media/control.js';
import type { Datagram } from '../../../media/packets.js';
import { SmallMap } from '../../../media/small-map.js';
import type { RtpStream } from '../../../media/stream.js';
import { LowestTarget } from '../../control/lowest-target.js';
import type { Lane } from '../lane.js';
import type { Pacer } from '../pacer.js';

const AUDIO_PRIORITY = 2;
const VIDEO_PRIORITY = 1;
/** Until its clock rate is known, a stream passes for audio while its packets are smaller than this. */
const MAX_AUDIO_BYTES = 600;
const IDLE_MS = 30_000;
const MAX_LANES = 65_536;
/** The key of the lane for what is not RTP, and for streams past the limit. */
export const NO_SSRC = -1;

interface Entry {
  readonly lane: Lane<Datagram>;
  usedMs: number;
  largestBytes: number;
}

/** Gives each stream its lane in a pacer, with its priority and its target. Unparsed RTP goes by SSRC. */
export class LaneTable {
  private readonly entries = new SmallMap<RtpStream | number, Entry>();
  private readonly targets = new SmallMap<RtpStream, LowestTarget>();
  private readonly targetsBySsrc = new SmallMap<number, LowestTarget>();
  private sweepMs = 0;

  constructor(
    private readonly pacer: Pacer<Datagram>,
    private readonly priorities: ReadonlyMap<number, number>,
  ) {}

  get hasTargets(): boolean {
    return this.targets.size > 0;
  }

  /** The lane for a packet of this size. */
  laneOf(stream: RtpStream | undefined, ssrc: number, bytes: number, nowMs: number): Lane<Datagram> {
    if (nowMs >= this.sweepMs) this.sweep(nowMs);
    const entry = this.entries.get(stream ?? ssrc) ?? this.add(stream ?? ssrc, nowMs);
    entry.usedMs = nowMs;
    entry.largestBytes = Math.max(entry.largestBytes, bytes);
    const isAudio = stream?.media ? stream.media === 'audio' : entry.largestBytes < MAX_AUDIO_BYTES;
    entry.lane.priority = this.priorities.get(ssrc) ?? (isAudio ? AUDIO_PRIORITY : VIDEO_PRIORITY);
    return entry.lane;
  }

  setTarget({ stream, origin, bitsPerSecond, headroom = 0 }: RateTarget, nowMs: number): void {
    if (stream.ended) return;
    const target = this.targets.get(stream) ?? new LowestTarget();
    target.set(origin, bitsPerSecond * (1 + headroom));
    if (!this.targets.has(stream)) {
      this.targets.set(stream, target);
      stream.onEnd(this.forgetTarget);
    }
    this.targetsBySsrc.set(stream.ssrc, target);
    this.entries.get(stream)?.lane.bucket.setRate(target.bitsPerSecond, nowMs);
    this.entries.get(stream.ssrc)?.lane.bucket.setRate(target.bitsPerSecond, nowMs);
  }

  private readonly forgetTarget = (stream: RtpStream): void => {
    if (this.targetsBySsrc.get(stream.ssrc) === this.targets.get(stream)) {
      this.targetsBySsrc.delete(stream.ssrc);
      const unparsed = this.entries.get(stream.ssrc);
      unparsed?.lane.bucket.setRate(Infinity, unparsed.usedMs);
    }
    this.targets.delete(stream);
  };

  private add(key: RtpStream | number, nowMs: number): Entry {
    if (this.entries.size >= MAX_LANES && key !== NO_SSRC) {
      return this.entries.get(NO_SSRC) ?? this.add(NO_SSRC, nowMs);
    }
    const entry = { lane: this.pacer.makeLane(), usedMs: nowMs, largestBytes: 0 };
    const target = typeof key === 'number' ? this.targetsBySsrc.get(key) : this.targets.get(key);
    if (target) entry.lane.bucket.setRate(target.bitsPerSecond, nowMs);
    this.entries.set(key, entry);
    return entry;
  }

  private sweep(nowMs: number): void {
    this.sweepMs = nowMs + IDLE_MS;
    for (const [key, { lane, usedMs }] of this.entries) {
      if (lane.head === undefined && nowMs - usedMs > IDLE_MS) this.entries.delete(key);
    }
  }
}
