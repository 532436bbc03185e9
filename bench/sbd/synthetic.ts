// Made-up delay curves, for when a test or a benchmark needs more queues than can be emulated.

/** The queueing delay at a time, both in ms. */
export type Queue = (timeMs: number) => number;

const STEP_MS = 10;

/** A drop-tail queue that TCP fills and backs off from, with short transfers that come and go. */
export function tcpQueue(random: () => number, durationMs: number, bufferMs = 60 + 140 * random()): Queue {
  const curve = new Float32Array(durationMs / STEP_MS + 100);
  const growthMs = (bufferMs * STEP_MS) / 5000;
  let [windowMs, extraMs, queueMs] = [bufferMs * (0.5 + 0.5 * random()), 0, 0];
  for (let step = 0; step < curve.length; step++) {
    if (random() < (extraMs > 0 ? 0.04 : 0.01)) extraMs = extraMs > 0 ? 0 : 0.2 * bufferMs * random();
    windowMs += growthMs;
    if (windowMs + extraMs > bufferMs) windowMs *= 0.5 + 0.35 * random();
    curve[step] = queueMs += (windowMs + extraMs - queueMs) / 8;
  }
  return (timeMs) => curve[Math.floor(timeMs / STEP_MS)];
}

export const noQueue: Queue = () => 0;

/** The one-way delay that a flow measures through a queue, by the time of sending. */
export function throughPath(queue: Queue, random: () => number): (sentMs: number) => number {
  const lagMs = 150 * random();
  const offsetMs = 1e6 * random();
  const drift = 200e-6 * (random() - 0.5);
  const noiseMs = 0.5 + 2.5 * random();
  return (sentMs) => {
    const delayMs = queue(sentMs + lagMs) + offsetMs + drift * sentMs - noiseMs * Math.log(1 - random());
    // Feedback gives arrival times in steps of 1/1024 s.
    return Math.floor((sentMs + delayMs) * 1.024) / 1.024 - sentMs;
  };
}
