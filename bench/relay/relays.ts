// The programs that are compared, and how each is started between two ports.
import { type ChildProcess, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { loopback, type Pipeline, type PipelineOptions, runPipeline } from './pipeline.js';
import { freePort, start, untilBound } from './processes.js';
import type { Settings } from './settings.js';

export interface Started {
  /** The process that is measured. */
  readonly child: ChildProcess;
  /** The receiving end, where both are measured. */
  readonly farChild?: ChildProcess;
  /** Ours: the one measured, then any that it needs beside it. */
  readonly pipelines: readonly Pipeline[];
  /** Where a live receiver listens, which is to be given all that the relay sends. */
  readonly farPort?: number;
}

export interface Relay {
  readonly name: string;
  /** The rtpbin that does the nearest job. */
  readonly peer?: Relay;
  /** The load passes through another process first, so its delay is not this relay's. */
  readonly isSecondHop?: boolean;
  /** It neither gives nor takes feedback. */
  readonly isOneWay?: boolean;
  start(listenPort: number, toPort: number): Promise<Started>;
}

const CAPS = 'application/x-rtp,media=video,clock-rate=90000,encoding-name=VP8,payload=96';
const udpsrc = (port: number): string =>
  `udpsrc address=127.0.0.1 port=${port} buffer-size=4194304 caps=${CAPS}`;
const udpsink = (port: number): string => `udpsink host=127.0.0.1 port=${port} sync=false async=false`;

function gstreamer(name: string, describe: (listenPort: number, toPort: number) => string): Relay {
  return {
    name,
    async start(listen, to) {
      const child = start('gst-launch-1.0', ['-q', ...describe(listen, to).split(' ')]);
      await untilBound(listen, child);
      return { child, pipelines: [] };
    },
  };
}

export const rtpbinSending = gstreamer(
  'rtpbin, sending',
  (listen, to) => `rtpbin name=b ${udpsrc(listen)} ! b.send_rtp_sink_0 b.send_rtp_src_0 ! ${udpsink(to)}`,
);

export const rtpbinReceiving = gstreamer(
  'rtpbin, receiving',
  (listen, to) =>
    `rtpbin name=b latency=0 ${udpsrc(listen)} ! b.recv_rtp_sink_0 b. ! ${CAPS} ! ${udpsink(to)} ` +
    `b.send_rtcp_src_0 ! ${udpsink(to + 1)}`,
);

/** What the sockets alone cost. */
export const bare: Relay = {
  name: 'udp-source ! udp-sink',
  peer: rtpbinSending,
  isOneWay: true,
  async start(listen, to) {
    const set = { listen: loopback(listen), to: loopback(to) };
    const pipeline = await runPipeline(join(import.meta.dirname, 'bare.json'), { set });
    return { child: pipeline.child, pipelines: [pipeline] };
  },
};

function runBetween(
  name: string,
  listen: number,
  to: number | undefined,
  options: PipelineOptions,
): Promise<Pipeline> {
  const ports = { listen: loopback(listen), ...(to && { to: loopback(to) }) };
  return runPipeline(name, { ...options, set: { ...ports, mux: 'true', ...options.set } });
}

/** What the process at the other end must share with the one measured. */
function otherEnd({ set, probed }: PipelineOptions): PipelineOptions {
  return { probed, set: set?.key ? { key: set.key } : {} };
}

export function sender(variant = '', options: PipelineOptions = {}): Relay {
  return {
    name: `sender${variant && `, ${variant}`}`,
    peer: rtpbinSending,
    async start(listen, to) {
      const farPort = freePort();
      const pipelines = await Promise.all([
        runBetween('sender', listen, to, options),
        runBetween('receiver', farPort, undefined, otherEnd(options)),
      ]);
      return { child: pipelines[0].child, pipelines, farPort };
    },
  };
}

export function receiver(variant = '', options: PipelineOptions = {}): Relay {
  // SRTP has to come from somewhere, so a sender goes in front.
  const isSecondHop = options.set?.key !== undefined;
  return {
    name: `receiver${variant && `, ${variant}`}`,
    peer: rtpbinReceiving,
    isSecondHop,
    async start(listen, to) {
      const port = isSecondHop ? freePort() : listen;
      const pipelines = await Promise.all([
        runBetween('receiver', port, to, options),
        ...(isSecondHop ? [runBetween('sender', listen, port, otherEnd(options))] : []),
      ]);
      return { child: pipelines[0].child, pipelines };
    },
  };
}

export function bothEnds(variant?: string, options?: PipelineOptions): Relay[] {
  return [sender(variant, options), receiver(variant, options)];
}

export function withSrtp(): PipelineOptions {
  return { set: { key: randomBytes(30).toString('base64') } };
}

/** Those that the settings ask for, and that can run here. */
export function chosen(relays: readonly Relay[], { only }: Settings): Relay[] {
  const wanted = relays.filter(({ name }) => only?.test(name) ?? true);
  const needsGstreamer = (relay: Relay): boolean => relay === rtpbinSending || relay === rtpbinReceiving;
  if (!wanted.some(needsGstreamer) || spawnSync('gst-inspect-1.0', ['rtpbin']).status === 0) return wanted;
  console.log("GStreamer's rtpbin is not installed, so there is nothing to compare with.");
  return wanted.filter((relay) => !needsGstreamer(relay));
}
