import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runToEnd, scratchFolder } from '../support/processes.js';
import { eventsIn, installed, projectFolder, shell, SUCCESS } from './project.js';
import { cannotBeNative, expectWorkingLibrary, socketPaths } from './working.js';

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
