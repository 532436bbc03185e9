import { describe, expect, it } from 'vitest';
import { lacksNamespaces } from '../support/needs.js';
import { runToEnd } from '../support/processes.js';
import { inNamespace } from '../support/scripts.js';
import { nativeIfPossible } from '../support/sockets.js';

const SETUP = [
  'link set lo up',
  ...['10.9.0.1/32', '10.9.0.2/32', 'fd00::1/128 nodad', 'fd00::2/128 nodad', 'fe80::1/64 nodad'].map(
    (address) => `addr add ${address} dev lo`,
  ),
];

async function firstAnswer(path, options) {
  const args = inNamespace(
    SETUP.map((line) => `ip ${line}`).join(' && '),
    'support/first-answer.ts',
    options,
  );
  const { stdout, stderr } = await runToEnd('unshare', args, { env: { RTPIPE_SOCKETS: path } });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

for (const path of ['native', 'dgram']) {
  describe.concurrent.skipIf(lacksNamespaces() || (path === 'native' && !nativeIfPossible()))(
    `${path} sockets`,
    () => {
      it.each([
        { listen: '0.0.0.0:6000', from: '10.9.0.1', to: '10.9.0.2' },
        { listen: '[::]:6000', from: '10.9.0.1', to: '10.9.0.2' },
        { listen: '[::]:6000', from: '[fd00::1]', to: 'fd00::2' },
      ])('give the first feedback on $listen from $to, where the media came', async (options) => {
        expect(await firstAnswer(path, options)).toEqual({
          address: options.to,
          port: 6001,
          isExclusive: true,
        });
      });

      it('take an IPv6 zone by its number', async () => {
        const options = { listen: '[fe80::1%1]:6000', from: '[fe80::1%1]', to: 'fe80::1%1' };
        expect(await firstAnswer(path, options)).toMatchObject({ address: 'fe80::1%lo' });
      });
    },
  );
}
