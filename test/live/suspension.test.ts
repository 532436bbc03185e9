import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { parseRtcp, parseRtp } from '../../src/wire/index.js';
import { afterTest } from '../support/cleanup.js';
import { rtpBytes } from '../support/packets.js';
import { freePorts, local, runPipeline, udpPeer, until } from '../support/processes.js';

/** Past the RTCP timeout of 15 s. */
const SUSPENDED_MS = 17_000;

async function startCall(senderOptions = {}) {
  const near = await freePorts(6);
  const [encoder, player, playerRtcp] = [await udpPeer(), await udpPeer(near + 4), await udpPeer(near + 5)];
  const receiver = await runPipeline('receiver', { listen: local(near + 2), to: local(near + 4) });
  const sender = await runPipeline('sender', { listen: local(near), to: local(near + 2) }, senderOptions);
  let sequence = 0;
  const timer = setInterval(() => {
    encoder.send(
      rtpBytes({ sequence: sequence++, payloadType: 0, timestamp: Math.round(8 * performance.now()) }),
      near,
    );
  }, 20);
  afterTest(() => clearInterval(timer));
  const reports = () =>
    playerRtcp.received.flatMap(({ data }) => parseRtcp(data)).filter(({ type }) => type === 'sr');
  await until(() => reports().length > 0);
  return {
    ...{ sender, receiver, reports },
    trips: () => sender.events.filter(({ type }) => type === 'breaker.tripped').map(({ rule }) => rule),
    /** Waits until the player has had five more seconds of the stream. */
    flows(from = sequence) {
      return until(() => parseRtp(player.received.at(-1).data).sequence > from + 250);
    },
  };
}

async function suspend({ child }) {
  child.kill('SIGSTOP');
  await sleep(SUSPENDED_MS);
  child.kill('SIGCONT');
}

describe.concurrent('a process that is suspended and continued', () => {
  it('blames nothing on the network as a sender, and as a receiver is only waited for', async () => {
    const [a, b] = [await startCall(), await startCall()];
    await Promise.all([suspend(a.sender), suspend(b.receiver)]);
    await b.sender.event('breaker.tripped');
    await Promise.all([a.flows(), b.sender.event('breaker.resumed').then(() => b.flows())]);
    expect([a.trips(), b.trips()]).toEqual([[], ['rtcp-timeout']]);
  });
});

describe.concurrent('a wall clock that steps back an hour', () => {
  it('does not move the times in SRs', async () => {
    const step = `process.on('SIGWINCH', () => { const { now } = Date; Date.now = () => now() - 3600e3; console.error('stepped'); })`;
    const call = await startCall({
      env: { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(step)}` },
    });
    call.sender.child.kill('SIGWINCH');
    await until(() => call.sender.stderr.includes('stepped'));
    const before = call.reports();
    await until(() => call.reports().length > before.length);
    const elapsed = call.reports().at(-1).ntp.seconds - before[0].ntp.seconds;
    expect(elapsed).toBeGreaterThan(0);
    expect(elapsed).toBeLessThan(120);
  });
});
