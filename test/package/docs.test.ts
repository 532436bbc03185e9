// Runs or compiles the docs' snippets against the packed package. test/docs/ checks the commands that cannot be run here.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lacks } from '../support/needs.js';
import { freePorts, start, until, untilBound } from '../support/processes.js';
import { commandsOf, pages, snippetsOf } from '../support/snippets.js';
import { projectFolder, shell, SUCCESS, typeCheck, userEnv } from './project.js';

const snippets = pages.flatMap(snippetsOf);
const filesOf = (page, edit = (text) => text) =>
  Object.fromEntries(
    snippetsOf(page)
      .filter(({ file }) => file)
      .map(({ file, text }) => [file, edit(text)]),
  );

/** The docs' ports, 5004 to 7009, become free ones. */
async function portMover() {
  const first = await freePorts(18);
  return (text) =>
    text.replace(/\b([567])00([4-9])\b/g, (_, thousand, unit) => first + 6 * (thousand - 5) + (unit - 4));
}

describe('the docs', () => {
  it('have TypeScript that compiles', async () => {
    const sources = snippets
      .filter(({ language }) => language === 'ts')
      .map(({ page, file, text }, index) => [file ?? `${page.replace(/\W/g, '-')}-${index}.ts`, text]);
    expect(await typeCheck(projectFolder(Object.fromEntries(sources)))).toMatchObject({
      ...SUCCESS,
      stdout: '',
    });
  });

  it.each(snippets.filter(({ mark }) => mark === 'run'))(
    'have a snippet that runs in $page (%#)',
    async ({ page, language, text }) => {
      const move = await portMover();
      const folder = projectFolder({ ...filesOf(page, move), 'snippet.ts': move(text) });
      expect(await shell(language === 'ts' ? 'npx tsx snippet.ts' : move(text), folder)).toMatchObject(
        SUCCESS,
      );
    },
  );

  it
    .skipIf(lacks('ffmpeg', 'ffplay', 'gst-launch-1.0'))
    .each(snippets.filter(({ mark }) => mark === 'recipe'))(
    'have a recipe whose stream is received and reported on (%#)',
    async ({ text }) => {
      const env = {
        ...userEnv,
        SDL_VIDEODRIVER: 'dummy',
        SDL_AUDIODRIVER: 'dummy',
        RTPIPE_SRTP_KEY: text.includes('mux=true') ? Buffer.alloc(30, 1).toString('base64') : '',
      };
      const cwd = projectFolder();
      const lasting = [];
      for (const command of commandsOf((await portMover())(text))) {
        const running = start('bash', ['-c', `exec ${command}`], { cwd, env });
        if (command.includes('-sdp_file')) expect(await running.exited).toBe(0);
        else lasting.push({ command, running });
        if (command.startsWith('rtpipe'))
          await until(
            () => running.stdout.includes('pipeline.ready'),
            () => running.stderr,
          );
        const sdp = command.startsWith('ffplay') ? readFileSync(`${cwd}/player.sdp`, 'utf8') : '';
        const [, port] = /udpsrc port=(\d+)/.exec(command) ?? /m=audio (\d+)/.exec(sdp) ?? [];
        if (port) await untilBound(Number(port));
      }
      const sender = lasting.find(({ command }) => command.includes('run sender')).running;
      await until(
        () => /rate [1-9].*round trip \d.*breaker ok/.test(sender.stdout),
        () => sender.stdout,
      );
      for (const { command, running } of lasting) expect(running.child.exitCode, command).toBeNull();
      for (const { running } of lasting)
        expect(running.stdout).not.toMatch(/port-closed|nothing listens|srtp-/i);
    },
  );

  it.each([
    [
      'rtpipe@.service',
      (text) =>
        /^ExecStart=(.*)/m
          .exec(text)[1]
          .replace('--inspector 127.0.0.1:%i', '--inspector 127.0.0.1:0')
          .replace('[::]:%i', '127.0.0.1:6004'),
    ],
    [
      'receiver.yaml',
      (text) =>
        [...text.matchAll(/(?:command|args): \[(.*)\]/g)]
          .map(([, list]) => list.replaceAll(', ', ' '))
          .join(' ')
          .replace(':8083', ':0')
          .replaceAll('0.0.0.0', '127.0.0.1'),
    ],
  ])('have a service in %s that starts, and answers its probes', async (file, commandIn) => {
    const move = await portMover();
    const env = {
      ...userEnv,
      PLAYER: move('127.0.0.1:7004'),
      ...(file.endsWith('.yaml') && { RTPIPE_INSPECTOR_TOKEN: 'a-token-for-this-test' }),
    };
    const service = start('bash', ['-c', `exec ${move(commandIn(filesOf('docs/service.md')[file]))}`], {
      env,
    });
    await until(
      () => service.stdout.includes('pipeline.ready'),
      () => service.stderr,
    );
    const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(service.stdout);
    for (const probe of ['healthz', 'readyz']) expect((await fetch(`${origin}/${probe}`)).status).toBe(200);
    expect(await service.stop('SIGTERM')).toBe(0);
  });
});
