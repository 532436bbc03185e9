// Makes a picture of the packets that pass one pad, and says why when there is none.
import { videoCodecOf, type VideoCodec } from '../../../features/codecs/codec.js';
import { FrameReader } from '../../../features/codecs/frame-reader.js';
import { formatSsrc } from '../../../media/figures.js';
import { parseCodec } from '../../../wire/codec.js';
import { parseRtp } from '../../../wire/rtp.js';
import type { MediaItem, TappedItem } from '../../protocol.js';
import { CODEC_NAMES, Screen } from './screen.js';

const FROZEN_MS = 500;
/** A stream that is silent for this long makes way for another. */
const GONE_MS = 2000;
const MOST_STREAMS = 64;

export interface PlayerChoices {
  readonly stream?: string;
  /** For a stream whose codec the pipeline was not told. */
  readonly codec?: string;
  /** What the pipeline knows of an SSRC, for a pad whose packets are not parsed yet. */
  codecOf(ssrc: number): string | undefined;
}

interface Seen {
  readonly codec: string | undefined;
  readonly lastMs: number;
}

interface Playing {
  readonly stream: string;
  readonly codecText: string | undefined;
  readonly codec: VideoCodec;
  readonly reader: FrameReader;
  readonly screen: Screen;
}

export class Player {
  readonly streams = new Map<string, Seen>();
  playing: Playing | undefined;
  private skippedMs = -Infinity;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly choices: PlayerChoices,
  ) {}

  take({ item, skipped }: TappedItem): void {
    const nowMs = performance.now();
    const { data: text, stream: id, codec: given } = item as MediaItem;
    const data = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const header = parseRtp(data);
    if (!header) return;
    if (skipped > 0) this.skippedMs = nowMs;
    const stream = id ?? formatSsrc(header.ssrc);
    const codec = given ?? this.choices.codecOf(header.ssrc);
    this.note(stream, { codec, lastMs: nowMs });
    if (stream === (this.choices.stream ?? this.followed(nowMs) ?? stream))
      this.play(stream, codec ?? this.choices.codec)?.reader.push({ ...header, data });
  }

  /** Why the picture does not move. Undefined while it does. */
  get trouble(): string | undefined {
    const nowMs = performance.now();
    if (!this.playing) return this.whyNotPlaying();
    const { screen, reader, stream, codec } = this.playing;
    if (screen.problem) return screen.problem;
    if (screen.drawnMs === undefined) return `Waiting for a whole ${CODEC_NAMES[codec]} keyframe.`;
    if (nowMs - screen.drawnMs < FROZEN_MS) return undefined;
    const frozen = `Frozen for ${((nowMs - screen.drawnMs) / 1000).toFixed(1)} s`;
    if (nowMs - this.skippedMs < GONE_MS)
      return `${frozen}: more passes here than the inspector sends to a page.`;
    if (nowMs - Number(this.streams.get(stream)?.lastMs) > FROZEN_MS) return `${frozen}: no packets come.`;
    return reader.needsKeyframe ? `${frozen}: packets are missing.` : `${frozen}.`;
  }

  close(): void {
    this.playing?.screen.close();
    this.playing = undefined;
  }

  private note(stream: string, seen: Seen): void {
    const { streams } = this;
    if (streams.size >= MOST_STREAMS && !streams.has(stream))
      for (const [id, { lastMs }] of streams) if (seen.lastMs - lastMs > GONE_MS) streams.delete(id);
    if (streams.size < MOST_STREAMS || streams.has(stream)) streams.set(stream, seen);
  }

  private followed(nowMs: number): string | undefined {
    const stream = this.playing?.stream;
    return stream && nowMs - Number(this.streams.get(stream)?.lastMs) < GONE_MS ? stream : undefined;
  }

  private play(stream: string, codecText: string | undefined): Playing | undefined {
    if (this.playing?.stream === stream && this.playing.codecText === codecText) return this.playing;
    const { name, parameters } = parseCodec(codecText ?? '') ?? {};
    const codec = videoCodecOf(name, parameters);
    if (!codec) return undefined;
    this.close();
    const screen = new Screen(this.canvas, codec);
    const reader = new FrameReader({
      codec,
      parameters,
      depacketize: true,
      onFrame: (frame) => screen.show(frame),
    });
    return (this.playing = { stream, codecText, codec, reader, screen });
  }

  private whyNotPlaying(): string {
    const seen = [...this.streams]
      .filter(([id]) => id === (this.choices.stream ?? id))
      .map(([, each]) => each);
    if (seen.length === 0) return 'No RTP has passed here yet.';
    if (seen.some(({ codec }) => codec === undefined))
      return 'The codec is unknown. Choose it here, or tell the pipeline with an SDP file or ?codec=.';
    return `It carries ${seen[0].codec?.split(/[/;]/)[0]}, and only VP8, H.264 and H.265 can be shown.`;
  }
}
