// The page in real Chromium. The pipelines run on a virtual clock that is moved on while a test waits.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { connectInspector } from '../../src/inspector/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { encodeRtcp } from '../../src/wire/rtcp/compound.js';
import { call, crowd } from '../inspector/support.js';
import { launchChromium } from '../support/chromium.js';
import { lacks, OUTSIDE_PROGRAM } from '../support/needs.js';
import { openPage, serve, showPage } from '../support/page.js';
import { cliPath, runPipeline, scratchFolder, start, until } from '../support/processes.js';

describe.skipIf(lacks('chromium'))('the page', OUTSIDE_PROGRAM, () => {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());

  const show = (t, options = {}, more = {}) => showPage(browser, t, options, more);

  it('shows the graph and moving numbers, then a trip, and media again after a reset', async () => {
    const t = await testPipeline(call());
    const { page, problems, text, sees } = await show(t, { allowControl: true });
    await sees('#verdict h2', /All 2 streams are flowing/);
    expect((await text('#graph .name')).split('\n').sort()).toEqual([
      'back',
      'camera',
      'input:encoder',
      'path',
      'rx',
      'tx',
    ]);
    const intoPath = '#graph .edge[aria-label*="→ path.in"] text';
    const mediaRate = /\d{3} kbit\/s|Mbit\/s/;
    await sees(intoPath, mediaRate);
    const [packets] = await sees('#stream .facts', /[\d,]+ packets/);
    await sees('#stream .facts', new RegExp(`^(?!.*${packets})`));

    await page.locator('#graph').getByRole('button', { name: 'path (link)' }).click();
    await page.getByLabel('loss', { exact: true }).fill('50%');
    await page.keyboard.press('Enter');
    await sees('#graph .harm', /random-loss/);
    expect(await page.evaluate('document.activeElement.ariaLabel')).toBe('loss');
    await until(async () => (await t.advance(200), t.events('breaker.tripped').length > 0));
    await sees('#verdict', /tx\/out\/7 has tripped its circuit breaker.*\d% loss/);
    await sees('#stream .gauge.error', /100%/);
    expect(await text('main')).not.toContain('SIGUSR2');
    expect(await text('#stream .plot:last-child')).toContain('by RTCP reports');
    await sees('#events', /breaker\.tripped/);
    await sees('#graph .harm', /tripped/);
    await sees('#streams tr[aria-current=true] .rate', /^0 kbit\/s/);

    t.pipeline.set('path.loss', '0%');
    await t.advance(20_000);
    await page.getByRole('button', { name: 'Reset breaker' }).click();
    await sees('#events', /breaker\.resumed/);
    await sees('#streams tr[aria-current=true] .rate', mediaRate);
    await sees(intoPath, mediaRate);
    expect(await page.evaluate('document.activeElement.id')).toBe('verdict');
    expect(problems).toEqual([]);
  });

  it('shows an element name and a CNAME that contain HTML as text', async () => {
    const [name, cname] = ['<img/src=x>', '<script>alert(1)</script><b id=cname>'];
    const t = await testPipeline(call(name));
    await t.advance(500);
    const sdes = { type: 'sdes', chunks: [{ ssrc: 7, items: [{ type: 1, text: cname }] }] };
    t.push('encoder', encodeRtcp([{ type: 'rr', ssrc: 7, reports: [] }, sdes] as any));
    const { page, problems, text, sees } = await show(t);
    await sees('#stream .facts', /alert/);
    await page
      .locator('#graph')
      .getByRole('button', { name: `${name} (link)` })
      .click();
    await page.getByLabel('Link', { exact: true }).selectOption(`${name}.out`);
    await sees('#packets .packet', /RTP ssrc=7 seq=\d+/);
    expect(await text('#stream .facts')).toContain(cname);
    expect(await text('#graph .name')).toContain(name);
    expect(await text('#element h2')).toBe(name);
    expect(await page.locator('main img, main script, #cname').count()).toBe(0);
    expect(problems).toEqual([]);
  });

  it('works from the keyboard, and follows the light or dark setting', async () => {
    const t = await testPipeline(call());
    const { page, problems, sees } = await show(t);
    await sees('#streams', /rx\/in\/7/);
    const tabTo = (name) =>
      until(async () => {
        await page.keyboard.press('Tab');
        return (
          await page.evaluate('document.activeElement.ariaLabel ?? document.activeElement.textContent')
        ).startsWith(name);
      });
    await tabTo('tx/out/7');
    await page.keyboard.press('ArrowDown');
    await sees('#stream h2', /rx\/in\/7/);
    await tabTo('tx (rtp-sender)');
    await page.keyboard.press('Enter');
    await sees('#graph .name', /breaker/);
    expect(await page.evaluate('document.activeElement.ariaExpanded')).toBe('true');

    const brightness = async (colorScheme) => {
      await page.emulateMedia({ colorScheme });
      return Number(/\d+/.exec(await page.evaluate('getComputedStyle(document.body).backgroundColor')));
    };
    expect(await brightness('light')).toBeGreaterThan(200);
    expect(await brightness('dark')).toBeLessThan(50);
    const pressables = await page
      .locator('#graph [role=button]')
      .evaluateAll((all) => all.map((each) => each.classList[0]));
    expect(pressables.lastIndexOf('node')).toBeLessThan(pressables.indexOf('edge'));
    expect(problems).toEqual([]);
  });

  it('asks for the token, and reconnects by itself to the next run', async () => {
    const t = await testPipeline(call());
    const { inspector, page, sees } = await show(t, { token: 'sesame' });
    await page.getByLabel('Token').fill('sesame ');
    await page.keyboard.press('Enter');
    await sees('#streams', /tx\/out\/7/);
    await t.stop();
    await inspector.close();
    await sees('.top-bar', /stopped, waiting for the next run/, { advance() {} });
    const next = await testPipeline(call('other-path'));
    await serve(next, { address: inspector.address, token: 'sesame' });
    await sees('#graph .name', /other-path/, next);
  });

  it('draws a dozen of 1,000 streams, and finds any of them', async () => {
    const { definition, description } = crowd(1000);
    const t = await testPipeline(description, { elements: [definition] });
    await t.advance(2000);
    const { page, problems, sees } = await show(t);
    await sees('#streams .pager', /1–12 of 1,000/);
    expect(await page.locator('#streams tbody tr').count()).toBe(12);
    for (const [direction, first] of [
      ['ascending', 'rx/in/1'],
      ['descending', 'rx/in/1000'],
    ]) {
      await page.getByRole('button', { name: /^(. )?Stream$/ }).click();
      await sees(`#streams th[aria-sort=${direction}]`, /Stream/);
      expect(await page.locator('#streams tbody th').first().textContent()).toBe(first);
    }
    await page.getByLabel('Filter streams').fill(' 0x000003DB ');
    await page.reload();
    await sees('#streams tbody th', /^rx\/in\/987$/);
    await page.getByRole('button', { name: 'rx/in/987' }).click();
    await sees('#stream .facts', /SSRC 0x000003DB/);
    expect(problems).toEqual([]);
  });

  it('shows dashes and gaps while the path is dead, and then that the figures are old', async () => {
    const file = join(scratchFolder(), 'call.json');
    writeFileSync(file, JSON.stringify(call()));
    const sending = await runPipeline(file, {}, { args: ['--inspector', '0', '--allow-control'] });
    const { url, address } = await sending.event('inspector.listening');
    const top = start(process.execPath, [cliPath, 'top', '--inspector', address]);
    const { page, text, sees } = await openPage(browser, url);
    await sees('#streams tr[aria-current=true]', /0\.0%/);
    const client = await connectInspector({ address });
    await client.set('path.loss', '100%');
    await sees('#verdict', /tx\/out\/7 is sent, but is not known to arrive/);
    expect(await text('#streams tbody')).not.toMatch(/%|ms/);
    expect(await text('#stream figcaption')).toMatch(/lost –[^]*queue –[^]*round trip –/);

    sending.child.kill('SIGSTOP');
    await sees('#verdict.warning', /These figures are old/);
    expect(await text('#streams tbody, #graph .edge text, #stream figcaption')).not.toMatch(/bit\/s/);
    await until(() => top.stdout.includes('These figures are old'));
    sending.child.kill('SIGCONT');
    await sees('#streams', /bit\/s/);
    await sending.stop('SIGKILL');
    await sees('#verdict.warning', /These figures are old/);
    expect(await page.locator('main .good').count()).toBe(0);
    await top.exited;
    expect(top.stdout.split('call: running').at(-1)).toContain('These figures are old');
  });

  it('shows the option in force, changes none unasked, and taps all the pads of a link', async () => {
    const description: any = call();
    Object.assign(description.elements.path, {
      bottleneck: 'up',
      capacity: '8Mbit/s',
      changes: [{ at: '1s', capacity: '2.5Mbit/s' }],
    });
    Object.assign(description.elements.back, { bottleneck: 'up' });
    const t = await testPipeline(description);
    await t.advance(2000);
    const { page, problems, sees } = await show(t, { allowControl: true });
    for (const link of ['path', 'back']) {
      await page
        .locator('#graph')
        .getByRole('button', { name: `${link} (link)` })
        .click();
      await sees('#element h2', new RegExp(link));
      expect(await page.getByLabel('capacity', { exact: true }).inputValue()).toBe('2.5 Mbit/s');
    }
    for (const option of ['capacity', 'jitter']) {
      await page.getByLabel(`Set ${option}`).click();
      await sees('.notice', new RegExp(`back.${option} is unchanged`));
    }
    expect(t.events('option.changed')).toEqual([]);

    await page.locator('#graph .edge[aria-label*="→ path.in"]').press('Enter');
    await sees('#packets', /RTP ssrc=7/);
    await sees('#packets', /RTCP sr ssrc=7 ts=\d+ packets=\d+/);
    expect(problems).toEqual([]);
  });

  it('follows the graph as a child joins and leaves', async () => {
    const t = await testPipeline(call());
    const { problems, sees } = await show(t);
    await sees('#graph .name', /camera/);
    const child = await t.pipeline.add('extra', 'discard-sink', { inputs: { in: 'camera.out' } });
    await sees('#graph .edge[aria-label*="→ extra"] text', /bit\/s/);
    await child.remove();
    await sees('#graph .name', /^(?![^]*extra)/);
    expect(problems).toEqual([]);
  });

  it('can be used on a phone, and says why its controls are off', async () => {
    const t = await testPipeline(call());
    const token = 'aB3+x/9Zq==';
    const phone = { viewport: { width: 320, height: 640 }, hasTouch: true, hash: `#token=${token}` };
    const { inspector, page, sees } = await show(t, { token }, phone);
    await sees('#streams', /rx\/in\/7/);
    await page.getByRole('button', { name: 'rx/in/7', exact: true }).tap();
    await until(async () => (await page.locator('#stream').boundingBox()).y < 100);
    await page.locator('#graph').getByRole('button', { name: 'path (link)' }).tap();
    await sees('#element', /start with --allow-control/);
    expect(await page.getByLabel('capacity', { exact: true }).isDisabled()).toBe(true);
    const misfits = await page
      .locator('button:not(.skip), input, select')
      .evaluateAll((all) =>
        all
          .filter(
            (each) =>
              each.getBoundingClientRect().right > 320 ||
              (each.matches('button') && each.scrollWidth > each.clientWidth),
          )
          .map((each) => each.outerHTML),
      );
    expect(misfits).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(320);

    for (let clients = 1; clients < 16; clients++)
      await connectInspector({ address: inspector.address, token });
    const late = await openPage(browser, inspector.url + phone.hash);
    await late.sees('body', /16 clients already/);
  });
});
