import { describe, expect, it } from 'vitest';
import { answeringHosts, hostFilter } from '../../src/net/networks.js';
import { dscp, networks } from '../../src/net/options.js';
import { parseAddress } from '../../src/wire/address.js';

describe('networks', () => {
  it.each([
    ['10.0.0.0/8', '10.255.0.1', '11.0.0.1'],
    ['192.0.2.7', '192.0.2.7', '192.0.2.6'],
    ['192.0.2.77/25', '192.0.2.127', '192.0.2.128'],
    ['10.0.0.0/8, fd00::/8', 'fd12::1', 'fe00::1'],
    ['fe80::/10', 'fe80::1%eth0', '::1'],
    ['::/0', '::1', '127.0.0.1'],
    ['0.0.0.0/0', '127.0.0.1', '::1'],
  ])('%s holds %s but not %s', (written, inside, outside) => {
    expect([inside, outside, inside].map(hostFilter(networks().parse(written)))).toEqual([true, false, true]);
  });

  it.each(['', '10.0.0/8', '10.0.0.0/33', '::/129', 'example.com', '10.0.0.0/', '10.0.0.0/8,'])(
    'refuses "%s"',
    (written) => expect(networks().safeParse(written).error.message).toContain('expected networks such as'),
  );

  it.each([
    ['127.0.0.1:1', '0.0.0.0:0', ['127.0.0.1']],
    ['127.0.0.5:1', '0.0.0.0:0', ['127.0.0.5', '127.0.0.1']],
    ['127.0.0.1:1', '198.51.100.2:0', ['127.0.0.1', '198.51.100.2']],
    ['203.0.113.9:1', '198.51.100.2:0', ['203.0.113.9']],
  ])('a peer at %s, sent to from %s, may answer from %j', (to, local, hosts) => {
    expect(answeringHosts(parseAddress(to), parseAddress(local))).toEqual(hosts);
  });
});

it('reads a DSCP by number or by name', () => {
  expect([10, '63', 'EF', 'af41', 'AF13', 'CS5'].map((each) => dscp().parse(each))).toEqual([
    10, 63, 46, 34, 14, 40,
  ]);
  for (const wrong of [64, -1, 1.5, 'AF51', '']) expect(dscp().safeParse(wrong).success).toBe(false);
});
