// What must hold of the package, however it was installed.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { lacks } from '../support/needs.js';
import { runToEnd } from '../support/processes.js';
import { installed, SUCCESS, typeCheck } from './project.js';

export const cannotBeNative = process.platform !== 'linux' || lacks('cc');
export const socketPaths = (events) =>
  new Set(events.filter(({ type }) => type === 'socket.bound').map(({ path }) => path));

/** Each line after a marker must be refused, and nothing else. */
const TYPED = `
import { createPipeline, defineElement, duration, PipelineBuilder, rtcp, rtp } from 'rtpipe';
import { CircuitBreaker } from 'rtpipe/algorithms';
import { ccfbGenerator, rateLimiter, rtpParser, udpSource } from 'rtpipe/elements';
import { startInspector } from 'rtpipe/inspector';
import { testElement } from 'rtpipe/testing';
import { parseRtp } from 'rtpipe/wire';
import { z } from 'zod';

const mine = defineElement({
  name: 'mine', description: '', inputs: { in: rtp }, outputs: { out: rtp }, events: { seen: '' },
  options: z.object({ wait: duration().prefault('1s') }),
  run(inputs, options, context) {
    context.clock.after(options.wait, () => context.emit('seen'));
    // @ts-expect-error no such pad
    void inputs.input;
    // @ts-expect-error no such option
    void options.delay;
    // @ts-expect-error no such event
    void (() => context.emit('saw'));
    return { out: inputs.in };
  },
});
export const wrong = () => {
  // @ts-expect-error an output of the wrong format
  defineElement({ name: 'a', description: '', inputs: { in: rtp }, outputs: { out: rtcp }, run: (inputs) => ({ out: inputs.in }) });
  // @ts-expect-error an output that is not declared
  defineElement({ name: 'b', description: '', inputs: { in: rtp }, outputs: { out: rtp }, run: (inputs) => ({ output: inputs.in }) });
  const builder = new PipelineBuilder();
  const source = builder.add('in', udpSource, { bind: '127.0.0.1:0' });
  const [parse, pace, ccfb] = [builder.add('parse', rtpParser), builder.add('pace', rateLimiter), builder.add('ccfb', ccfbGenerator)];
  builder.link(source.outputs.out, parse.inputs.in).link(parse.outputs.out, pace.inputs.in).link(pace.outputs.out, ccfb.inputs.in);
  // @ts-expect-error datagrams are not RTP yet
  builder.link(source.outputs.out, ccfb.inputs.in);
  // @ts-expect-error a required option is missing
  builder.add('bare', udpSource);
  // @ts-expect-error a misspelt option
  builder.add('mine', mine, { wiat: '1s' });
};
const harness = await testElement(mine);
console.log(harness.pull('out').map((packet) => packet.ssrc), [createPipeline, CircuitBreaker, startInspector, parseRtp].map((each) => typeof each).join());
`;

export async function expectWorkingLibrary(folder) {
  writeFileSync(join(folder, 'typed.ts'), TYPED);
  expect(await typeCheck(folder)).toMatchObject({ ...SUCCESS, stdout: '' });
  const { stdout } = await runToEnd(join(installed.project, 'node_modules/.bin/tsx'), ['typed.ts'], {
    cwd: folder,
    env: { NO_COLOR: '1', FORCE_COLOR: '0' },
  });
  expect(stdout).toBe('[] function,function,function,function\n');
}
