import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { Unpackr } from 'msgpackr';
import { WebSocket } from 'ws';
import { InputError } from '../core/errors.js';
import { readAddress, USUAL_ADDRESS } from './address.js';
import { Connection, type InspectorClient } from './client.js';
import { type ServerMessage, SUBPROTOCOLS } from './protocol.js';

const CONNECT_TIMEOUT_MS = 10_000;
/** How long a pipeline that has stalled may hold up `close`. */
const CLOSE_TIMEOUT_MS = 1000;

export interface ConnectOptions {
  /** `host:port`, or the page's address. Unless given: 127.0.0.1:8083. */
  readonly address?: string;
  readonly token?: string;
}

const unpackr = new Unpackr({ useRecords: false });

function socketUrl(address: string, token: string | undefined): URL {
  const isUrl = /^(http|ws)s?:\/\//.test(address) && URL.canParse(address);
  const url = new URL('ws', isUrl ? address : `http://${readAddress(address).text}`);
  if (token) url.searchParams.set('token', token);
  return url;
}

async function refusalOf(response: IncomingMessage, host: string): Promise<Error> {
  const isOurs = response.headers['content-type']?.startsWith('text/plain') && response.statusCode !== 200;
  if (!isOurs) return new Error(`What listens on ${host} is not an rtpipe inspector.`);
  const message = `The inspector on ${host} refused: ${(await text(response)).trim().slice(0, 200)}`;
  return response.statusCode === 401 ? new InputError(message) : new Error(message);
}

function decode(data: Buffer): ServerMessage | undefined {
  try {
    return unpackr.unpack(data) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Resolves once the inspector has said hello. It does not reconnect. */
export async function connectInspector({
  address = USUAL_ADDRESS.text,
  token,
}: ConnectOptions = {}): Promise<InspectorClient> {
  const url = socketUrl(address, token);
  const socket = new WebSocket(url, SUBPROTOCOLS.msgpack);
  const transport = {
    send: (request: object): void => socket.send(JSON.stringify(request)),
    close(): void {
      socket.close(1000);
      setTimeout(() => socket.terminate(), CLOSE_TIMEOUT_MS).unref();
    },
  };
  return new Promise((resolve, reject) => {
    let connection: Connection | undefined;
    const fail = (error: Error): void => (reject(error), socket.terminate());
    const timer = setTimeout(
      () => fail(new Error(`The inspector on ${url.host} does not answer.`)),
      CONNECT_TIMEOUT_MS,
    );
    socket
      .on('unexpected-response', (_request, response) => void refusalOf(response, url.host).then(fail, fail))
      .on('error', (cause: NodeJS.ErrnoException) => {
        const why =
          cause.code === 'ECONNREFUSED'
            ? 'nothing listens there. Was it started with --inspector?'
            : cause.message;
        reject(new Error(`Cannot reach an inspector on ${url.host}: ${why}`, { cause }));
      })
      .on('close', () => {
        clearTimeout(timer);
        connection?.ended();
        reject(new Error(`The inspector on ${url.host} closed the connection.`));
      })
      .on('message', (data) => {
        const message = decode(data as Buffer);
        if (!message) return socket.terminate();
        if (message.type !== 'hello') return connection?.receive(message);
        clearTimeout(timer);
        resolve((connection = new Connection(message, transport)));
      });
  });
}
