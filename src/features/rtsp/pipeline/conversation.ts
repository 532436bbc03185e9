import { randomBytes } from 'node:crypto';
import { readSession, type SessionHeader } from '../headers.js';
import { chooseChallenge, type Credentials, isStale, Login } from '../login.js';
import { type HeaderFields, isSuccess, type Reply, statusOf } from '../messages.js';
import { CameraError, type ControlConnection } from './control-connection.js';

/** The camera does not let us in. Trying again could lock the account. */
export class LoginError extends CameraError {}

const HOW_TO_GIVE =
  'Give them as rtsp://USER:PASSWORD@HOST/PATH, or the password alone in RTPIPE_RTSP_PASSWORD or a file';

/** The requests of one session, each with the session's id and the answer to the camera's challenge. */
export class Conversation {
  session: SessionHeader | undefined = undefined;
  /** A track is set up, so the session is tied to this connection, and must be torn down. */
  isSetUp = false;
  connection: ControlConnection;
  private login: Login | undefined = undefined;
  private isLoggedIn = false;

  constructor(
    private readonly connect: () => ControlConnection,
    private readonly credentials: Credentials | undefined,
    private readonly timeoutMs: number,
  ) {
    this.connection = connect();
  }

  /** Throws if there is no reply. */
  async ask(method: string, url: string, headers: HeaderFields = {}, timeoutMs?: number): Promise<Reply> {
    const reply = await this.tell(method, url, headers, timeoutMs);
    if (!reply) throw this.connection.error ?? new CameraError(`it does not answer ${method}`);
    return reply;
  }

  /** Gives nothing if there is no reply. A password that is wrong is tried once. */
  async tell(
    method: string,
    url: string,
    headers: HeaderFields = {},
    timeoutMs?: number,
  ): Promise<Reply | undefined> {
    for (let challenges = 0; ; challenges++) {
      const reply = await this.send(method, url, headers, timeoutMs);
      // Some say 403 to a wrong password, and most do once the account is locked.
      if (reply?.status === 403 && this.login && !this.isLoggedIn) throw this.refusal(reply);
      if (reply?.status !== 401) return reply;
      const challenge = chooseChallenge(reply.headers.get('www-authenticate'));
      if (!this.credentials) throw new LoginError(`it wants a user and a password. ${HOW_TO_GIVE}`);
      if (challenges > (challenge && isStale(challenge) ? 1 : 0)) throw this.refusal(reply);
      if (!challenge) throw new LoginError('it wants a kind of authentication other than Basic and Digest');
      this.login = new Login(this.credentials, challenge, randomBytes(12).toString('hex'));
    }
  }

  private async send(
    method: string,
    url: string,
    headers: HeaderFields,
    timeoutMs = this.timeoutMs,
  ): Promise<Reply | undefined> {
    const request = (): Promise<Reply | undefined> => {
      const fields = {
        Authorization: this.login?.authorize(method, url),
        Session: this.session?.id,
        ...headers,
      };
      return this.connection.request(method, url, fields, timeoutMs);
    };
    let reply = await request();
    // Some hang up after a challenge, or after each reply until there is a session.
    if (!reply && this.connection.error && this.connection.hasAnswered && !this.isSetUp) {
      this.connection = this.connect();
      reply = await request();
    }
    if (!reply || !isSuccess(reply)) return reply;
    this.isLoggedIn ||= this.login !== undefined;
    // Some servers name the session as early as DESCRIBE, and want it back.
    if (!this.isSetUp) this.session = readSession(reply.headers.get('session')) ?? this.session;
    this.isSetUp ||= method === 'SETUP';
    return reply;
  }

  private refusal(reply: Reply): LoginError {
    const what = this.credentials?.password ? 'this user and password' : 'this user without a password';
    return new LoginError(`it refuses ${what} (${statusOf(reply)})`);
  }
}
