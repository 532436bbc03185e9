import type { Timer } from '../../../core/clock/clock.js';
import type { ElementContext } from '../../../core/context.js';
import { fileErrorReason } from '../../../core/errors.js';
import type { RtpPacket } from '../../../media/packets.js';
import { PerStream } from '../../../media/per-stream.js';
import { type Codec, staticCodec } from '../../../wire/codec.js';
import { writePlayerSdp } from '../player-sdp.js';
import { MAX_SECTIONS } from './description.js';
import type { Place } from './player-ports.js';
import { PlayerTrack } from './player-track.js';
import type { SdpFile } from './sdp-file.js';

export const PLAYER_EVENTS = {
  'player.described':
    "The player's `file` is ready, with its `streams`: each has `media`, `codec` and `address`",
} as const;

/** A camera's video may begin only at its next keyframe, long after its audio. */
const WAIT_FOR_SECTIONS_MS = 5000;
/** A sender describes each stream once a second. Only after that is a codec taken from what else is known. */
const WAIT_FOR_DESCRIPTION_MS = 1500;
/** Whatever a far end says, the file changes no more often than this. */
const WRITE_GAP_MS = 1000;

/** Gives each stream its section of the player's file, and keeps the file true. */
export class PlayerTracks {
  private readonly tracks = new Map<string, PlayerTrack>();
  private readonly firsts = new PerStream<{ timeMs?: number; codec?: Codec }>(() => ({}));
  private timer: Timer | undefined = undefined;
  private dueMs = Infinity;
  private writtenMs = -Infinity;
  private writing = Promise.resolve();

  constructor(
    private readonly context: ElementContext<string, keyof typeof PLAYER_EVENTS>,
    private readonly file: SdpFile,
    private readonly places: Place[],
  ) {
    context.onClose(() => this.writing);
  }

  /** The track that now has this SSRC's packets. */
  of(ssrc: number): PlayerTrack | undefined {
    return [...this.tracks.values()].find(({ seat }) => seat.holder?.ssrc === ssrc);
  }

  /** Counts the packet as dropped if it has no place. */
  admit(packet: RtpPacket): PlayerTrack | undefined {
    const { stream, timeMs } = packet;
    const first = this.firsts.of(stream);
    first.timeMs ??= timeMs;
    if (!stream.section && timeMs - first.timeMs < WAIT_FOR_DESCRIPTION_MS)
      return void this.context.drop('undescribed');
    const codec = stream.codec ?? (first.codec ??= staticCodec(packet.payloadType));
    if (!codec) {
      const advice = 'Give `rtpipe send` an SDP file, or add ?codec=h264 to an address';
      return this.refuse('undescribed', `Nothing says what codec ${stream.id} has. ${advice}`);
    }
    const media = codec.media ?? stream.media ?? 'audio';
    const key = `${stream.section?.index ?? 0} ${media}`;
    let track = this.tracks.get(key);
    const isNew = !track && this.tracks.size < MAX_SECTIONS;
    if (isNew) this.tracks.set(key, (track = new PlayerTrack(media, this.takePlace(media), codec, packet)));
    if (!track?.seat.admits(packet, this.context.clock.now()))
      return this.refuse(
        'player-busy',
        `${stream.id} is kept from the player, which is playing another ${media} stream`,
      );
    if (track.adopt(packet, codec) || isNew)
      this.writeWithin(this.tracks.size < (stream.section?.count ?? 1) ? WAIT_FOR_SECTIONS_MS : 0);
    return track;
  }

  private refuse(reason: string, message: string): undefined {
    this.context.drop(reason);
    this.context.warn(reason, message);
    return undefined;
  }

  private takePlace(media: string): Place['address'] {
    const index = this.places.findIndex((place) => (place.media ?? media) === media);
    return this.places.splice(index, 1)[0].address;
  }

  private writeWithin(delayMs: number): void {
    const { clock } = this.context;
    this.dueMs = Math.max(Math.min(this.dueMs, clock.now() + delayMs), this.writtenMs + WRITE_GAP_MS);
    this.timer?.cancel();
    this.timer = clock.at(this.dueMs, () => {
      const release = clock.hold();
      const isFirst = this.writtenMs === -Infinity;
      [this.dueMs, this.writtenMs] = [Infinity, clock.now()];
      this.writing = this.writing.then(() => this.write(isFirst)).finally(release);
    });
  }

  private async write(isFirst: boolean): Promise<void> {
    const { path } = this.file;
    const sections = [...this.tracks].sort(([a], [b]) => a.localeCompare(b)).map(([, track]) => track);
    const streams = sections.map(({ media, codec, address }) => ({
      media,
      codec: codec.name,
      address: address.text,
    }));
    try {
      await this.file.write(writePlayerSdp(sections));
    } catch (error) {
      this.writeWithin(WAIT_FOR_SECTIONS_MS);
      return this.context.warn('file-not-written', `${path} cannot be written: ${fileErrorReason(error)}`);
    }
    const advice = isFirst
      ? `Play it with: ffplay -protocol_whitelist file,udp,rtp -listen_timeout 3600 ${path}`
      : 'Restart the player';
    const message = `${path} describes ${streams.map(({ codec }) => codec).join(' and ')}. ${advice}`;
    this.context.emit('player.described', { file: path, streams, message });
  }
}
