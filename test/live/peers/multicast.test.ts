// Two network namespaces, joined by two links. Neither has a route for multicast unless a test adds one.
import { describe, expect, it } from 'vitest';
import { lacks, lacksNamespaces } from '../../support/needs.js';
import { until } from '../../support/processes.js';
import { nativeIfPossible } from '../../support/sockets.js';
import { namespace } from './namespace.js';

const members = {
  any4: { bind: '239.1.1.1:5004', interface: 'eth0' },
  again4: { bind: '239.1.1.1:5004', interface: '10.0.0.2' },
  other4: { bind: '239.1.1.2:5004', interface: 'eth1' },
  routed4: { bind: '238.1.1.1:5004' },
  specific4: { bind: '232.1.1.1:5004', interface: 'eth0', sources: ['10.0.0.11'] },
  any6: { bind: '[ff15::1]:5004', interface: 'eth1' },
  link6: { bind: '[ff12::1%eth0]:5004' },
  specific6: { bind: '[ff35::1]:5004', interface: 'eth0', sources: ['fd00::11'] },
  noInterface: { bind: '239.1.1.3:5004', interface: 'eth9' },
  noRoute: { bind: '239.1.1.3:5004' },
};
const senders = {
  a: { to: '239.1.1.1:5004', interface: 'eth0', ttl: 7 },
  b: { to: '239.1.1.2:5004', interface: 'eth1' },
  'b, by the wrong link': { to: '239.1.1.2:5004', interface: 'eth0' },
  c: { to: '238.1.1.1:5004', interface: 'eth1' },
  d: { to: '232.1.1.1:5004', interface: 'eth0', bind: '10.0.0.11:0' },
  'd, from another source': { to: '232.1.1.1:5004', interface: 'eth0', bind: '10.0.0.1:0' },
  e: { to: '[ff15::1]:5004', interface: 'eth1', ttl: 9 },
  'e, by the wrong link': { to: '[ff15::1]:5004', interface: 'eth0' },
  f: { to: '[ff12::1]:5004', interface: 'eth0' },
  g: { to: '[ff35::1]:5004', interface: 'eth0', bind: '[fd00::11]:0' },
  'g, from another source': { to: '[ff35::1]:5004', interface: 'eth0', bind: '[fd00::1]:0' },
  unicast: { to: '10.0.0.2:5004' },
};
const HEARD = [
  'any4 a',
  'again4 a',
  'other4 b',
  'routed4 c',
  'specific4 d',
  'any6 e',
  'link6 f',
  'specific6 g',
];

describe.skipIf(lacksNamespaces() || lacks('nsenter', 'nft'))('multicast', () => {
  it.for(['native', 'dgram'])(
    'reaches the members that asked for it, and no others, on %s sockets',
    async (path, { skip }) => {
      if (path === 'native' && !nativeIfPossible()) skip();
      const [near, far] = await Promise.all([namespace(), namespace()]);
      const addresses = (own) =>
        [0, 1]
          .map(
            (i) =>
              `ip address add 10.0.${i}.${own}/24 dev eth${i}; ip address add fd0${i}::${own}/64 dev eth${i} nodad; ip link set eth${i} up`,
          )
          .join('\n');
      await near.shell(`for i in 0 1; do ip link add eth$i type veth peer name eth$i netns ${far.pid}; done
      ${addresses(1)}; ip address add 10.0.0.11/24 dev eth0; ip address add fd00::11/64 dev eth0 nodad`);
      // What comes with another TTL than its sender's option says is dropped, and so never heard.
      await far.shell(`${addresses(2)}; ip route add 238.0.0.0/8 dev eth1
      nft 'add table inet t; add chain inet t c { type filter hook prerouting priority 0; }
        add rule inet t c udp dport 5004 ip daddr 239.1.1.1 ip ttl != 7 drop
        add rule inet t c udp dport 5004 ip daddr 239.1.1.2 ip ttl != 1 drop
        add rule inet t c udp dport 5004 iifname eth1 ip6 daddr ff15::1 ip6 hoplimit != 9 drop'`);

      // A new link takes up to a second to count as running, and until then Node does not list it.
      for (const end of [near, far])
        await end.shell(
          'for i in 0 1; do until ip link show eth$i | grep -q "state UP"; do sleep 0.05; done; done',
        );

      const env = { RTPIPE_SOCKETS: path };
      const [hearing, sending] = [
        far.script('multicast-end.ts', { members }, env),
        near.script('multicast-end.ts', { senders }, env),
      ];
      for (const end of [hearing, sending]) await end.waitFor((lines) => lines.some(({ ready }) => ready));
      sending.child.stdin.write('go\n');
      const heard = () =>
        hearing.lines.filter((line) => line.heard).map((line) => `${line.name} ${line.heard}`);
      await until(
        () => HEARD.every((pair) => heard().filter((each) => each === pair).length >= 5),
        () =>
          `all members to hear. ${[...new Set(heard())]} ${hearing.stdout.slice(0, 800)} ${sending.stdout}`,
      );
      expect(new Set(heard())).toEqual(new Set(HEARD));
      expect(hearing.lines.filter(({ error }) => error)).toEqual([
        { name: 'noInterface', error: expect.stringContaining('there is no interface "eth9"') },
        { name: 'noRoute', error: expect.stringContaining('no route leads to it; name an "interface"') },
      ]);
    },
  );
});
