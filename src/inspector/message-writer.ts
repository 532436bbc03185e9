import type { Duplex } from 'node:stream';
import { Packr } from 'msgpackr';
import type { WebSocket } from 'ws';
import { LIMITS } from './limits.js';
import { type Encoding, type ServerMessage, SUBPROTOCOLS } from './protocol.js';

/** Messages wait this long for company, so that the media path makes no system call for them. */
const GATHER_MS = 20;

const packr = new Packr({ useRecords: false, variableMapSize: true, encodeUndefinedAsNil: true });

/** A message that is encoded once for all the clients that it goes to. */
export class Encoded {
  private readonly forms: Partial<Record<Encoding, Buffer>> = {};

  constructor(private readonly message: ServerMessage) {}

  as(encoding: Encoding): Buffer {
    const { message } = this;
    return (this.forms[encoding] ??=
      encoding === 'json' ? Buffer.from(JSON.stringify(message)) : packr.pack(message));
  }
}

/** The sending half of one client's connection. What waits in it is bounded. */
export class MessageWriter {
  private readonly encoding: Encoding;
  private isGathering = false;

  constructor(
    private readonly webSocket: WebSocket,
    private readonly socket: Duplex,
  ) {
    this.encoding = webSocket.protocol === SUBPROTOCOLS.json ? 'json' : 'msgpack';
  }

  /** False while the client is behind. What it can do without is then not even made. */
  get hasRoom(): boolean {
    return this.webSocket.bufferedAmount < LIMITS.backlogBytes;
  }

  send(message: Encoded): void {
    const { webSocket, encoding } = this;
    if (webSocket.readyState !== webSocket.OPEN) return;
    if (webSocket.bufferedAmount > LIMITS.cutOffBytes) return webSocket.terminate();
    this.gather();
    webSocket.send(message.as(encoding), { binary: encoding === 'msgpack' });
  }

  private gather(): void {
    if (this.isGathering) return;
    this.isGathering = true;
    this.socket.cork();
    setTimeout(() => {
      this.isGathering = false;
      this.socket.uncork();
    }, GATHER_MS);
  }
}
