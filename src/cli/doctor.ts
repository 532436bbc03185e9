import { RealClock } from '../core/clock/real.js';
import { buildAddon, type BuildResult } from '../net/build-addon.js';
import { DGRAM_LOSSES } from '../net/dgram-socket.js';
import { type Capabilities, probe } from '../net/probe.js';
import { realSockets } from '../net/provider.js';
import { DEFAULT_BUFFER_BYTES, type SocketPath } from '../net/socket.js';
import { EXIT } from './exit.js';

export interface DoctorOptions {
  readonly build?: boolean;
  readonly json?: boolean;
}

interface Findings extends Capabilities {
  readonly path: SocketPath;
  readonly reason: string;
  readonly advice: readonly string[];
}

interface Report extends Partial<Findings> {
  readonly node: string;
  readonly platform: string;
  readonly build?: BuildResult;
  readonly error?: string;
}

function advise(path: SocketPath, { ipv4, ipv6, receiveBufferBytes }: Capabilities): string[] {
  if (!ipv4 && !ipv6) return ['No datagram crossed loopback: check that it is up, and the firewall.'];
  const advice = path === 'dgram' ? [`On this fallback, ${DGRAM_LOSSES}.`] : [];
  if (receiveBufferBytes < DEFAULT_BUFFER_BYTES) {
    const setting = process.platform === 'linux' ? 'net.core.rmem_max' : 'kern.ipc.maxsockbuf';
    advice.push(`Bursts may overflow the receive buffer: sysctl -w ${setting}=${DEFAULT_BUFFER_BYTES}`);
  }
  return advice;
}

async function examine(): Promise<Findings> {
  const provider = realSockets();
  const { path, reason } = provider;
  const capabilities = await probe(provider, new RealClock());
  return { path, reason, ...capabilities, advice: advise(path, capabilities) };
}

function describe(report: Report): string {
  const heading = [report.build?.message, `Node ${report.node} on ${report.platform}`, report.error];
  const row = (name: string, value: string): string => `  ${name.padEnd(24)}${value}`;
  const check = (name: string, works = false): string => row(name, works ? 'yes' : 'no');
  const findings = [
    `Sockets: ${report.path === 'native' ? 'native' : 'node:dgram fallback'}, because ${report.reason}`,
    check('IPv4', report.ipv4),
    check('IPv6', report.ipv6),
    check('ECN marks', report.ecn),
    check('Kernel arrival times', report.kernelTimestamps),
    check('Segmentation', report.segmentation),
    row('Receive buffer', `${report.receiveBufferBytes} bytes granted of ${DEFAULT_BUFFER_BYTES}`),
    ...(report.advice ?? []),
  ];
  return [...heading, ...(report.error ? [] : findings)].filter(Boolean).join('\n');
}

/** Says which socket path is in use and what it can do here. Gives the exit status. */
export async function doctor(options: DoctorOptions): Promise<number> {
  const build = options.build ? buildAddon({ force: true }) : undefined;
  const findings = await examine().catch((error: Error) => ({ error: error.message }));
  const platform = `${process.platform}-${process.arch}`;
  const report: Report = { node: process.versions.node, platform, build, ...findings };
  process.stdout.write(`${options.json ? JSON.stringify(report) : describe(report)}\n`);
  return build?.ok !== false && (report.ipv4 || report.ipv6) ? EXIT.done : EXIT.failed;
}
