import type { Timer } from '../../../core/clock/clock.js';
import type { ElementContext } from '../../../core/context.js';
import { InputError } from '../../../core/errors.js';
import type { Track } from '../presentation.js';
import { CameraError } from './control-connection.js';
import { LoginError } from './conversation.js';
import type { Outputs } from './outputs.js';
import { Session, type SessionOptions } from './session.js';
import { type Lower, TransportError } from './set-up.js';

export const CAMERA_EVENTS = {
  'camera.playing': 'Media has begun to come: `camera`, `transport` (`udp` or `tcp`) and `tracks`',
  'camera.lost': {
    level: 'warning',
    description:
      'The camera cannot be played, and is being tried again: `camera`, `reason`. Once for each reason',
  },
} as const;

export interface CameraOptions extends Omit<SessionOptions, 'lower' | 'attempt'> {
  readonly transport: Lower | 'auto';
}

const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 2000;
/** After a password that had worked is refused: once for a camera that is still booting, then too seldom to lock it. */
const LOGIN_RETRIES_MS = [60_000, 1_800_000];
/** Only a session that lasted this long resets the backoff. */
const STEADY_MS = 10_000;
const UDP_TRIAL_MS = 2000;
const WATCH_EVERY_MS = 250;
const MAX_REASONS = 8;

/** Keeps a camera playing: it watches each session, and begins another when it ends. */
export class Camera {
  private session: Session | undefined = undefined;
  private lower: Lower;
  private timer: Timer | undefined = undefined;
  private attempt = 0;
  private loginRetries = 0;
  private connections = 0;
  private media: { firstMs: number; lastMs: number; lastVideoMs?: number } | undefined = undefined;
  /** What has been said since media last flowed. */
  private readonly reasons = new Set<string>();

  constructor(
    private readonly context: ElementContext<string, keyof typeof CAMERA_EVENTS>,
    private readonly options: CameraOptions,
    private readonly outputs: Outputs,
  ) {
    this.lower = options.transport === 'tcp' ? 'tcp' : 'udp';
    context.onStart(() => this.connectAfter(0));
    context.onDrain(() => (this.timer?.cancel(), this.session?.close()));
    context.onClose(() => this.session?.abort());
    context.state(() => ({
      camera: this.name,
      playing: this.media !== undefined,
      transport: this.lower,
      connections: this.connections,
      problem: [...this.reasons].at(-1),
    }));
  }

  /** Not the path, in which some cameras take the password. */
  private get name(): string {
    return this.options.url.address.text;
  }

  private connectAfter(delayMs: number): void {
    const { clock } = this.context;
    this.timer = clock.after(delayMs, async () => {
      void this.session?.abort();
      const session: Session = new Session(
        this.context,
        { ...this.options, lower: this.lower, attempt: this.attempt },
        {
          data: (track, data, timeMs) => this.receive(session, track, data, timeMs),
          ended: (error) => this.retry(error),
        },
      );
      this.session = session;
      this.outputs.reconnect(session.transports.urls);
      this.timer = clock.every(WATCH_EVERY_MS, () => this.watch(session));
      await session.start();
    });
  }

  private receive(session: Session, track: Track, data: Uint8Array, timeMs: number): void {
    if (!this.outputs.take(track, data, timeMs)) return;
    if (!this.media) this.announce(session);
    this.media ??= { firstMs: timeMs, lastMs: timeMs };
    this.media.lastMs = timeMs;
    if (track.name === 'video') this.media.lastVideoMs = timeMs;
  }

  private announce(session: Session): void {
    this.connections++;
    this.loginRetries = 0;
    this.reasons.clear();
    const { lower: transport, urls } = session.transports;
    const tracks = [...urls.keys()].map(({ codecs }) => [...codecs.values()][0].name);
    const message = `The camera at ${this.name} plays ${tracks.join(' and ')} over ${transport.toUpperCase()}`;
    this.context.emit('camera.playing', { camera: this.name, transport, tracks, message });
  }

  private watch(session: Session): void {
    const { timeoutMs, transport } = this.options;
    const nowMs = this.context.clock.now();
    if (this.outputs.haveEnded) return session.end(new CameraError('it ended the stream'));
    if (this.media) {
      if (nowMs - this.media.lastMs > timeoutMs)
        session.end(new CameraError(`it sent nothing for ${timeoutMs / 1000} s`));
      else if (nowMs - (this.media.lastVideoMs ?? nowMs) > 3 * timeoutMs)
        session.end(new CameraError('its video stopped, though its audio went on'));
      return;
    }
    const { lower } = session.transports;
    // A camera that has no TCP, and waits long for a keyframe, gets its full time on the next round.
    const isTrial = transport === 'auto' && lower === 'udp' && this.attempt % 4 < 2;
    if (nowMs - (session.playMs ?? nowMs) > (isTrial ? UDP_TRIAL_MS : 3 * timeoutMs))
      session.end(new TransportError(`no media came over ${lower.toUpperCase()}`));
  }

  private retry(error: CameraError): void {
    const { media } = this;
    this.timer?.cancel();
    this.media = undefined;
    if (error instanceof LoginError) return this.retryLogin(error);
    if (media && media.lastMs - media.firstMs >= STEADY_MS) this.attempt = 0;
    const changes = error instanceof TransportError && this.options.transport === 'auto';
    if (changes) this.lower = this.lower === 'udp' ? 'tcp' : 'udp';
    this.report(error, changes ? `Trying ${this.lower.toUpperCase()}` : 'Trying again');
    this.connectAfter(Math.min(FIRST_RETRY_MS * 2 ** this.attempt++, MAX_RETRY_MS));
  }

  private retryLogin(error: LoginError): void {
    if (this.connections === 0) {
      const message = `The camera at ${this.name} cannot be played: ${error.message}`;
      return this.context.fail(new InputError(message));
    }
    this.report(error, 'It is tried in a minute, and then every half hour, so as not to lock the account');
    this.connectAfter(LOGIN_RETRIES_MS[Math.min(this.loginRetries++, LOGIN_RETRIES_MS.length - 1)]);
  }

  private report({ message: reason }: CameraError, next: string): void {
    if (this.reasons.has(reason) || this.reasons.size === MAX_REASONS) return;
    this.reasons.add(reason);
    const message = `The camera at ${this.name} cannot be played: ${reason}. ${next}`;
    this.context.emit('camera.lost', { camera: this.name, reason, message });
  }
}
