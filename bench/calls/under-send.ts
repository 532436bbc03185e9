// A failing path between `send` and `receive`, where the sender may pause, thin and try again.
import type { FailingCall } from './failing.js';
import { bitsPerSecond, startPair } from './pair.js';

const RUN_MS = 70_000;
/** Long enough to hold a trial, so that those count toward the load. */
const JUDGED_MS = 40_000;
const DEAD_SHARE = 0.05;

export interface Ending {
  /** The mean RTP load in the last 40 s, over what the path carries. A dead path is allowed 5% of the media's rate. */
  readonly load: number;
  readonly isTripped: boolean;
  readonly trips: number;
}

/** Every other call names its codec. */
export async function underSend(call: FailingCall): Promise<Ending> {
  const { seed, rttMs, up, down, failsAtMs, kind } = call;
  const rate = Number(call.source.rate);
  const pair = await startPair({ seed, rates: [rate], namesCodec: seed % 2 === 0, rttMs, up, down });
  const endMs = failsAtMs + RUN_MS;
  await pair.world.wait(endMs);
  const [change] = up.changes;
  const carried = kind.includes('dead')
    ? DEAD_SHARE * rate
    : Number(change.capacity ?? rate * (1 - Number(change.loss)));
  const ending = {
    load: bitsPerSecond(pair.offered, endMs - JUDGED_MS, endMs) / carried,
    isTripped: pair.sender.pipeline.streams().some(({ breaker }) => breaker === 'tripped'),
    trips: pair.events('breaker.tripped').length,
  };
  await pair.stop();
  return ending;
}
