// Spreads independent simulations over the machine's cores.
import { fork } from 'node:child_process';
import { availableParallelism } from 'node:os';

const WORKER = 'RTPIPE_BENCH_WORKER';

/**
 * Runs `work` on every job in copies of this script, and hands the results to `report`.
 * In such a copy it only serves jobs.
 */
export async function inWorkers<Job, Result>(
  jobs: readonly Job[],
  work: (job: Job) => Promise<Result>,
  report: (results: Result[]) => void,
): Promise<void> {
  if (process.env[WORKER]) {
    process.on('message', async (index: number) => process.send?.(await work(jobs[index])));
    return;
  }
  const results = new Array<Result>(jobs.length);
  let next = 0;

  const serve = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const worker = fork(process.argv[1], process.argv.slice(2), { env: { ...process.env, [WORKER]: '1' } });
      let index = 0;
      const handOut = (): void => {
        index = next++;
        if (index < jobs.length) worker.send(index);
        else worker.disconnect();
        if (index < jobs.length && index % 100 === 0) console.error(`${index} of ${jobs.length}`);
      };
      worker.on('message', (result) => {
        results[index] = result as Result;
        handOut();
      });
      worker.on('exit', (code) => (code === 0 ? resolve() : reject(new Error(`Job ${index} failed`))));
      handOut();
    });

  await Promise.all(Array.from({ length: availableParallelism() }, serve));
  report(results);
}
