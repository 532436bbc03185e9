// Starts an inspector, and talks to it as a bare client would.
import { once } from 'node:events';
import { get } from 'node:http';
import { unpack } from 'msgpackr';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { startInspector } from '../../src/inspector/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { puppet } from '../inspector/support.js';
import { until } from '../support/processes.js';

const JSON_PROTOCOL = 'rtpipe.v1.json';

export async function serve(pipeline, options = {}) {
  const inspector = await startInspector(pipeline, { address: '127.0.0.1:0', ...options });
  onTestFinished(() => inspector.close());
  return inspector;
}

export async function servePuppet(options = {}) {
  const hands = puppet();
  const t = await testPipeline(hands.description, { elements: [hands.definition] });
  return { hands, t, inspector: await serve(t.pipeline, options) };
}

export async function httpGet({ url }, path, headers = {}) {
  const [response] = await once(get(url + path, { headers, agent: false }), 'response');
  return {
    status: response.statusCode,
    headers: response.headers,
    text: (await response.toArray()).join(''),
  };
}

/** A bare WebSocket that keeps what it is sent, or the status that it was refused with. */
export function open(
  { address },
  { path = 'ws', protocol = JSON_PROTOCOL, ...options }: any = {},
): Promise<any> {
  const socket = new WebSocket(`ws://${address}/${path}`, protocol || undefined, options);
  const messages = [];
  socket.on('message', (data, isBinary) =>
    messages.push(isBinary ? unpack(data as Buffer) : JSON.parse(String(data))),
  );
  socket.on('error', () => undefined);
  onTestFinished(() => socket.terminate());
  let id = 0;
  const ask = (request) => {
    const mine = ++id;
    socket.send(JSON.stringify({ ...request, id: mine }));
    return until(() => messages.find((message) => message.id === mine));
  };
  return new Promise((resolve) => {
    socket.on('unexpected-response', (_request, response) => resolve(response.statusCode));
    socket.once('message', (_data, isBinary) => resolve({ socket, messages, isBinary, ask }));
  });
}
