// Small runs of bench/mutants.ts, bench/ssrc-flood.ts and bench/soak.ts, on the virtual clock.
import { describe, expect, it } from 'vitest';
import { startCall } from '../../bench/hardening/call.js';
import { startChurn } from '../../bench/hardening/churn.js';
import { sendMutants, sendSsrcs } from '../../bench/hardening/floods.js';
import { KEY } from '../../bench/hardening/rig.js';
import { virtualRig } from '../../bench/hardening/virtual-rig.js';

/** 500 hostile datagrams a second, so that a small flood spans several reports. */
function slowRig() {
  const rig = virtualRig();
  return { ...rig, drained: () => rig.wait(200) };
}

describe('a good stream beside mutants of its own packets', () => {
  it.each([
    { side: 'encoder', host: '127.0.0.1' },
    { side: 'encoder', host: '127.0.0.2', key: KEY },
    { side: 'encoder', host: '127.0.0.1', sender: 'multi-sender' },
    { side: 'far', host: '127.0.0.1' },
    { side: 'far', host: '127.0.0.2', sender: 'multi-sender' },
    { side: 'receiver', host: '127.0.0.1' },
    { side: 'receiver', host: '127.0.0.2' },
    { side: 'receiver', host: '127.0.0.1', key: KEY, srtp: true },
  ] as const)('loses nothing, and its player gets no forged SR or BYE: %j', async (options) => {
    const rig = slowRig();
    const call = await startCall(rig, options);
    await sendMutants(rig, call, { ...options, count: 3000 });
    const outcome = await call.end();
    expect(outcome).toMatchObject({ lost: 0, foreignRtcp: 0, trips: 0 });
    // Until the encoder's next packet, a new address may be the encoder itself, restarted.
    expect(outcome.foreignPackets).toBeLessThanOrEqual('srtp' in options ? 0 : 12);
  });
});

describe('a flood of SSRCs', () => {
  it('takes nothing from an established stream, and is told of in a few events', async () => {
    const rig = virtualRig();
    const call = await startCall(rig);
    await sendSsrcs(rig, call, 'encoder', 5000);
    expect(await call.end()).toMatchObject({ lost: 0, trips: 0 });
    for (const { events } of Object.values(call.relays)) expect(events.length).toBeLessThan(250);
  });
});

describe('streams that come and go', () => {
  it.each([{}, { key: KEY }])('are all played, and leave no timer behind: %j', async (set) => {
    const rig = virtualRig();
    const churn = await startChurn(rig, set);
    const timers = async () => (await churn.relays.sender.measure()).handles;
    const idle = await timers();
    for (let round = 0; round < 30; round++) await churn.round();
    expect(await timers()).toBeGreaterThan(idle);
    await rig.wait(120_000);
    expect(await timers()).toBeLessThanOrEqual(idle);
    await churn.finish();
    expect(await timers()).toBe(0);
    expect(churn.counts).toEqual({ streams: 30, sent: 4500, played: 4500, trips: 0 });
  });
});
