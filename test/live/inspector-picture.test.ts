import { firstValueFrom } from 'rxjs';
import { expect, it, onTestFinished } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { connectInspector } from '../../src/inspector/index.js';
import { launchChromium } from '../support/chromium.js';
import { lacks, OUTSIDE_PROGRAM } from '../support/needs.js';
import { colourAt, openPage, serve } from '../support/page.js';
import { freePorts, start, until } from '../support/processes.js';

it.skipIf(lacks('chromium', 'ffmpeg'))(
  'the page shows VP8 and H.264 side by side, and taps nothing once they are closed',
  OUTSIDE_PROGRAM,
  async () => {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const [first, second] = [await freePorts(), await freePorts()];
    const pipeline = await createPipeline({
      elements: {
        a: { type: 'udp-source', bind: `127.0.0.1:${first}` },
        b: { type: 'udp-source', bind: `127.0.0.1:${second}` },
        vp8: { type: 'rtp-parser', codecs: 'vp8' },
        unnamed: { type: 'rtp-parser' },
        seal: { type: 'srtp-protect', key: Buffer.alloc(30, 7).toString('base64') },
        end: { type: 'discard-sink' },
      },
      links: ['a ! vp8 ! seal ! end', 'b ! unnamed ! end'],
    });
    onTestFinished(() => pipeline.stop());
    await pipeline.start();
    const encode = (colour, codec, port) =>
      start(
        'ffmpeg',
        `-re -f lavfi -i color=${colour}:s=160x96:r=15 -g 5 -pix_fmt yuv420p -c:v ${codec} -f rtp rtp://127.0.0.1:${port}`.split(
          ' ',
        ),
      );
    encode('red', 'libvpx -deadline realtime', first);
    encode('blue', 'libx264 -tune zerolatency', second);
    const { page, problems, sees } = await openPage(browser, (await serve({ pipeline })).url);
    const brightest = async (index) => {
      const rgb = (await page.locator('#pictures canvas').nth(index).evaluate(colourAt, [0.5, 0.5])).slice(
        0,
        3,
      );
      return rgb.map((value) => Math.round(value / 255)).join();
    };
    await page.getByLabel('Picture at', { exact: true }).selectOption('a.out');
    await page.getByLabel('Second picture at').selectOption('unnamed.out');
    await sees('#pictures', /The codec is unknown/);
    await page.getByLabel('Codec').selectOption('h264');
    await sees('#pictures', /VP8 160×96[^]*H\.264 160×96/);
    expect([await brightest(0), await brightest(1)]).toEqual(['1,0,0', '0,0,1']);

    await page.evaluate(() => {
      const { send } = WebSocket.prototype;
      WebSocket.prototype.send = function (text: string) {
        ((window as any).requests ??= []).push(JSON.parse(text).type);
        send.call(this, text);
      };
    });
    await page.getByLabel('Second picture at').selectOption('seal.out');
    await sees('#pictures', /encrypted here/);
    await page.getByLabel('Picture at', { exact: true }).selectOption('');
    await until(async () => (await page.evaluate('requests.join()')) === 'untap,untap');
    expect(problems).toEqual([]);

    const hidden = await serve({ pipeline }, { hideMedia: true });
    const client = await connectInspector({ address: hidden.address });
    for (const options of [{ media: true }, { payload: true }])
      await expect(firstValueFrom(client.tap('vp8.out', options))).rejects.toThrow('--hide-media');
    await page.goto(hidden.url);
    await page.getByLabel('Picture at', { exact: true }).selectOption('vp8.out');
    await sees('#pictures', /--hide-media/);
  },
);
