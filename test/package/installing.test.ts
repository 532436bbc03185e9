import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacks } from '../support/needs.js';
import { runToEnd, scratchFolder } from '../support/processes.js';
import { eventsIn, installed, projectFolder, shell, SUCCESS, typeCheck } from './project.js';

const cannotBeNative = process.platform !== 'linux' || lacks('cc');
const socketPaths = (events) =>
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

async function expectWorkingLibrary(folder) {
  writeFileSync(join(folder, 'typed.ts'), TYPED);
  expect(await typeCheck(folder)).toMatchObject({ ...SUCCESS, stdout: '' });
  const { stdout } = await runToEnd(join(installed.project, 'node_modules/.bin/tsx'), ['typed.ts'], {
    cwd: folder,
    env: { NO_COLOR: '1', FORCE_COLOR: '0' },
  });
  expect(stdout).toBe('[] function,function,function,function\n');
}

describe('the packed package, installed with --ignore-scripts', () => {
  it.skipIf(cannotBeNative)('runs the demo on the native path, through to a trip', async () => {
    const { status, stdout } = await shell(
      'rtpipe run demo --json --exit-on breaker.tripped',
      scratchFolder(),
    );
    expect(status).toBe(3);
    expect(socketPaths(eventsIn(stdout))).toEqual(new Set(['native']));
  });

  it('imports, with types that refuse a wrong pad or option', () => expectWorkingLibrary(projectFolder()));

  it('has codecs and algorithms that load neither RxJS nor zod', async () => {
    const hook = `export const resolve = (name, context, next) => { if (/^(rxjs|zod)/.test(name)) throw new Error(name); return next(name, context); };`;
    const script = (entry) =>
      `(await import('node:module')).register('./hook.js', import.meta.url); await import('${entry}');`;
    const folder = projectFolder({
      'hook.js': hook,
      'wire.js': script('rtpipe/wire'),
      'algorithms.js': script('rtpipe/algorithms'),
      'all.js': script('rtpipe'),
    });
    expect(await shell('node wire.js && node algorithms.js && ! node all.js', folder)).toMatchObject(SUCCESS);
  });

  it('passes publint and arethetypeswrong', async () => {
    expect(await runToEnd('npx', ['publint', 'run', '--strict', installed.tarball])).toMatchObject(SUCCESS);
    expect(await runToEnd('npx', ['attw', '--profile', 'esm-only', installed.tarball])).toMatchObject(
      SUCCESS,
    );
  });

  it.each(['element', 'pipeline'])(
    'writes a starter %s that runs with nothing installed, and whose test passes',
    async (kind) => {
      const folder = scratchFolder();
      expect(
        await shell(`rtpipe new ${kind} first && rtpipe run first.json --virtual-time --duration 2s`, folder),
      ).toMatchObject(SUCCESS);
      const tested = await shell('npm install --prefer-offline --ignore-scripts && npm test', folder);
      expect(tested).toMatchObject({ ...SUCCESS, stdout: expect.stringMatching(/pass 1\b/) });
      expect(await typeCheck(folder)).toMatchObject({ ...SUCCESS, stdout: '' });
      writeFileSync(join(folder, 'first.json'), 'mine');
      expect(await shell(`rtpipe new ${kind} first`, folder)).toMatchObject({ status: 2 });
      expect(readFileSync(join(folder, 'first.json'), 'utf8')).toBe('mine');
    },
  );

  it('loads an npm package of elements from beside the description', async () => {
    const folder = projectFolder({
      'p.json': JSON.stringify({
        modules: ['extra'],
        elements: { a: { type: 'test-source', duration: '1s' }, b: { type: 'swallow' } },
        links: ['a ! b'],
      }),
    });
    const element = `import { datagram, defineElement } from 'rtpipe';
      export default defineElement({ name: 'swallow', description: '', inputs: { in: datagram }, run: (inputs) => void inputs.in.subscribe(() => { throw new Error('full'); }) });`;
    await shell(
      `mkdir -p node_modules/extra && cd node_modules/extra && echo '{"type":"module","exports":"./main.js"}' > package.json`,
      folder,
    );
    writeFileSync(join(folder, 'node_modules/extra/main.js'), element);
    const result = await shell(`rtpipe run ${join(folder, 'p.json')} --virtual-time`, scratchFolder());
    expect(result).toMatchObject({ status: 1, stderr: 'rtpipe: element "b" (swallow): full\n' });
  });

  it('falls back to node:dgram without the addon, and says so', async () => {
    const env = { RTPIPE_ADDON: join(scratchFolder(), 'absent.node') };
    const events = eventsIn(
      (await shell('rtpipe run demo --json --duration 1s', scratchFolder(), env)).stdout,
    );
    expect(socketPaths(events)).toEqual(new Set(['dgram']));
    expect(
      events.filter(({ type, message }) => type === 'warning' && message.includes('node:dgram')),
    ).toHaveLength(1);
  });
});

describe('the package, installed from a git URL', () => {
  it.skipIf(cannotBeNative || lacks('git'))(
    'runs the demo on the native path, and imports with types',
    { timeout: 300_000 },
    async () => {
      const folder = scratchFolder();
      writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
      const install = `npm install --prefer-offline git+file://${process.cwd()} @types/node@20`;
      expect(await shell(install, folder)).toMatchObject(SUCCESS);
      const { stdout } = await shell('npx rtpipe run demo --json --duration 2s', folder);
      expect(socketPaths(eventsIn(stdout))).toEqual(new Set(['native']));
      await expectWorkingLibrary(folder);
    },
  );
});
