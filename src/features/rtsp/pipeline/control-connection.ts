import type { Clock } from '../../../core/clock/clock.js';
import { connectTcp, type TcpConnection } from '../../../net/tcp.js';
import type { Address } from '../../../wire/address.js';
import { MessageReader, ProtocolError } from '../message-reader.js';
import { type HeaderFields, type Message, type Reply, writeMessage } from '../messages.js';

/** The camera cannot be played for now. The message says why, and follows its name. */
export class CameraError extends Error {}

export interface ControlListener {
  data(channel: number, data: Uint8Array): void;
  closed(error: CameraError): void;
  /** A fault of ours, met in a socket's callback. */
  failed(error: unknown): void;
}

const CLOSE_REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing is listening on that port',
  EHOSTUNREACH: 'there is no route to it',
  ENETUNREACH: 'there is no route to it',
};
const MAX_UNANSWERED = 8;

/** One TCP connection to a camera: a request at a time, and the interleaved packets. */
export class ControlConnection {
  /** Why it is closed, once it is. */
  error: CameraError | undefined = undefined;
  hasAnswered = false;
  private readonly tcp: TcpConnection;
  private readonly reader = new MessageReader();
  private sequence = 0;
  private settle: ((reply: Reply | undefined) => void) | undefined = undefined;
  /** Requests that were given up, whose replies may yet come. */
  private readonly unanswered: number[] = [];

  constructor(
    readonly peer: Address,
    private readonly clock: Clock,
    private readonly listener: ControlListener,
  ) {
    this.tcp = connectTcp(peer, clock, {
      received: (bytes) => this.receive(bytes),
      closed: (code = '') =>
        this.break(CLOSE_REASONS[code] ?? `it closed the connection${code && ` (${code})`}`),
    });
  }

  /** Gives nothing if no reply comes in time, or the connection closes. */
  request(method: string, url: string, headers: HeaderFields, timeoutMs: number): Promise<Reply | undefined> {
    this.giveUp();
    if (this.error) return Promise.resolve(undefined);
    const fields = { CSeq: ++this.sequence, 'User-Agent': 'rtpipe', ...headers };
    this.tcp.write(writeMessage(`${method} ${url} RTSP/1.0`, fields));
    return new Promise((resolve) => {
      const timer = this.clock.after(timeoutMs, () => this.giveUp());
      this.settle = (reply) => {
        this.settle = undefined;
        timer.cancel();
        resolve(reply);
      };
    });
  }

  /** Stops waiting for the reply to the last request. */
  giveUp(): void {
    if (this.settle && this.unanswered.push(this.sequence) > MAX_UNANSWERED) this.unanswered.shift();
    this.settle?.(undefined);
  }

  close(error = new CameraError('the connection is closed')): void {
    this.error ??= error;
    this.tcp.close();
    this.giveUp();
  }

  private break(reason: string): void {
    const error = new CameraError(reason);
    this.close(error);
    this.listener.closed(error);
  }

  private receive(bytes: Uint8Array): void {
    try {
      for (const message of this.reader.read(bytes)) if (!this.error) this.take(message);
    } catch (error) {
      if (error instanceof ProtocolError) this.break(error.message);
      else this.listener.failed(error);
    }
  }

  private take(message: Message): void {
    if (message.type === 'data') return this.listener.data(message.channel, message.data);
    const sequence = message.headers.get('cseq');
    if (message.type === 'request') {
      // Servers ask so as to see that we are alive. They must not think that we follow a redirection.
      const status = message.method === 'REDIRECT' ? '501 Not Implemented' : '200 OK';
      return this.tcp.write(writeMessage(`RTSP/1.0 ${status}`, { CSeq: sequence }));
    }
    this.hasAnswered = true;
    // Only one request is open, so a reply with a wrong CSeq, or none, is its reply all the same.
    if (message.status >= 200 && !this.unanswered.includes(Number(sequence))) this.settle?.(message);
  }
}
