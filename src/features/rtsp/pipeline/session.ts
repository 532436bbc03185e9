import type { Timer } from '../../../core/clock/clock.js';
import type { ElementContext } from '../../../core/context.js';
import { messageOf } from '../../../core/errors.js';
import { resolveDestination } from '../../../net/resolve.js';
import type { Credentials } from '../login.js';
import { isSuccess, statusOf } from '../messages.js';
import type { Track } from '../presentation.js';
import { type CameraUrl, controlUrls } from '../url.js';
import { CameraError, ControlConnection } from './control-connection.js';
import { Conversation } from './conversation.js';
import { describe, type Described } from './describe.js';
import { type Lower, TransportError, Transports, tryUrls } from './set-up.js';

export interface SessionOptions {
  readonly url: CameraUrl;
  readonly credentials: Credentials | undefined;
  readonly lower: Lower;
  readonly media: 'all' | 'video';
  /** Which attempt this is, counting from 0 since media last flowed. */
  readonly attempt: number;
  /** How long media may pause. A reply may take three times that. */
  readonly timeoutMs: number;
}

export interface SessionListener {
  data(track: Track, data: Uint8Array, timeMs: number): void;
  /** Called once, unless `close` comes first. */
  ended(error: CameraError): void;
}

const MAX_REDIRECTS = 3;
const REPORT_EVERY_MS = 5000;
const MAX_KEEP_ALIVE_MS = 25_000;
const TEARDOWN_WAIT_MS = 500;

/** One attempt to play a camera, from connecting to TEARDOWN. */
export class Session {
  readonly transports: Transports;
  /** When PLAY was sent. */
  playMs: number | undefined = undefined;
  private conversation: Conversation | undefined = undefined;
  private aggregateUrl = '';
  private readonly timers: Timer[] = [];
  private closing: Promise<void> | undefined = undefined;

  constructor(
    private readonly context: ElementContext,
    private readonly options: SessionOptions,
    private readonly listener: SessionListener,
  ) {
    this.transports = new Transports(context, options.lower, (track, data, timeMs) => {
      if (!this.closing) listener.data(track, data, timeMs);
    });
  }

  /** Settles once the camera plays, or the session has ended. */
  async start(): Promise<void> {
    await this.guard(async () => {
      const [conversation, described] = await this.locate(this.options.url, 0);
      await this.setUp(conversation, described);
      await this.play(conversation, described);
    });
  }

  end(error: CameraError): void {
    if (this.closing) return;
    this.close().catch(this.context.fail);
    this.listener.ended(error);
  }

  close(): Promise<void> {
    return (this.closing ??= this.tearDown());
  }

  private async tearDown(): Promise<void> {
    const { conversation } = this;
    for (const timer of this.timers) timer.cancel();
    // A camera has few sessions to give, and keeps one that is not torn down until it times out.
    if (conversation?.isSetUp)
      await conversation.tell('TEARDOWN', this.aggregateUrl, {}, TEARDOWN_WAIT_MS).catch(() => undefined);
    await this.abort();
  }

  /** Releases the sockets at once. */
  abort(): Promise<void> {
    this.closing ??= Promise.resolve();
    this.conversation?.connection.close();
    return this.transports.close();
  }

  private async guard(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.end(error instanceof CameraError ? error : new CameraError(messageOf(error)));
    }
  }

  private async locate(url: CameraUrl, redirects: number): Promise<[Conversation, Described]> {
    const { clock, fail } = this.context;
    const { credentials, timeoutMs, attempt } = this.options;
    const { to } = await resolveDestination(url.address, undefined, clock);
    const connect = (): ControlConnection => {
      if (this.closing) throw new CameraError('the session is closed');
      return new ControlConnection(to, clock, {
        data: (channel, data) => this.receiveInterleaved(channel, data),
        closed: (error) => this.playMs !== undefined && this.end(error),
        failed: fail,
      });
    };
    // The password is for the host that the user named.
    const isTrusted = url.address.host === this.options.url.address.host;
    this.conversation = new Conversation(connect, isTrusted ? credentials : undefined, 3 * timeoutMs);
    const found = await describe(this.conversation, url.text, attempt % 4 === 3);
    if ('tracks' in found) return [this.conversation, found];
    if (redirects === MAX_REDIRECTS) throw new CameraError(`it redirects more than ${MAX_REDIRECTS} times`);
    this.conversation.connection.close();
    return this.locate(found, redirects + 1);
  }

  private receiveInterleaved(channel: number, data: Uint8Array): void {
    if (this.closing) return;
    const track = this.transports.channels.trackOf(channel, data);
    if (track) this.listener.data(track, data, this.context.clock.now());
    else this.context.drop('unknown-channel');
  }

  private async setUp(
    conversation: Conversation,
    { base, control, tracks, skipped }: Described,
  ): Promise<void> {
    const wanted = this.options.media === 'video' ? tracks.filter(({ name }) => name === 'video') : tracks;
    if (wanted.length === 0) {
      const others = skipped.length > 0 ? `, only ${skipped.join(' and ')}` : '';
      throw new CameraError(
        `it offers no ${this.options.media === 'video' ? '' : 'audio or '}video over plain RTP${others}`,
      );
    }
    this.aggregateUrl = controlUrls(base, control)[0];
    const main = wanted.find(({ name }) => name === 'video') ?? wanted[0];
    for (const track of wanted) {
      await this.transports.setUp(conversation, base, track).catch((error: unknown) => {
        // Cameras with no microphone still offer audio.
        if (track === main || !(error instanceof TransportError)) throw error;
        this.context.warn('track-skipped', `The camera plays without a track: ${error.message}`);
      });
    }
  }

  private async play(conversation: Conversation, { methods }: Described): Promise<void> {
    const { sockets, urls } = this.transports;
    for (const each of sockets) each.greet(true);
    this.every(REPORT_EVERY_MS, () => sockets.forEach((each) => each.greet(false)));
    this.playMs = this.context.clock.now();
    // With no reply, it is the media that tells whether it plays.
    const [reply, url] = await tryUrls(
      [...new Set([this.aggregateUrl, this.options.url.text, ...urls.values()])],
      (each) => conversation.tell('PLAY', each, { Range: 'npt=0.000-' }, this.keepAliveMs(conversation)),
    );
    if (reply && !isSuccess(reply)) throw new TransportError(`it answers PLAY with ${statusOf(reply)}`);
    this.aggregateUrl = url;
    let method = /GET_PARAMETER/i.test(methods) ? 'GET_PARAMETER' : 'OPTIONS';
    const keepAlive = async (): Promise<void> => {
      const answer = await conversation.tell(method, url, {}, this.keepAliveMs(conversation) / 2);
      if (!answer || !isSuccess(answer)) method = method === 'OPTIONS' ? 'GET_PARAMETER' : 'OPTIONS';
    };
    this.every(this.keepAliveMs(conversation), async () => this.guard(keepAlive));
  }

  /** Often enough that one keep-alive may fail. */
  private keepAliveMs({ session }: Conversation): number {
    return Math.min((session?.timeoutMs ?? Infinity) * 0.4, MAX_KEEP_ALIVE_MS);
  }

  private every(periodMs: number, callback: () => void): void {
    if (!this.closing) this.timers.push(this.context.clock.every(periodMs, callback));
  }
}
