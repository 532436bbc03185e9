// Which senders a socket listens to.
import { BlockList, isIP } from 'node:net';
import { SmallMap } from '../media/small-map.js';
import type { Address } from '../wire/address.js';
import { isLoopback, isV6, isWildcard, loopbackLike, withoutZone } from './hosts.js';
import { interfaceAddresses } from './interfaces.js';

export interface Network {
  readonly host: string;
  readonly prefixBits: number;
}

const MAX_VERDICTS = 4096;

/** Reads `10.0.0.0/8`, `fd00::/8` or a single address. */
export function parseNetwork(text: string): Network | undefined {
  const match = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text.trim());
  if (!match || !isIP(match[1])) return undefined;
  const allBits = isV6(match[1]) ? 128 : 32;
  const prefixBits = Number(match[2] ?? allBits);
  return prefixBits <= allBits ? { host: match[1], prefixBits } : undefined;
}

/** Makes a test for hosts that are in one of the networks, or are named outright. */
export function hostFilter(
  networks: readonly Network[],
  hosts: readonly string[] = [],
): (host: string) => boolean {
  // One list for each family: a BlockList takes `::/0` to hold all of IPv4 too.
  const lists: { ipv4?: BlockList; ipv6?: BlockList } = {};
  const familyOf = (host: string): 'ipv4' | 'ipv6' => (isV6(host) ? 'ipv6' : 'ipv4');
  for (const { host, prefixBits } of networks)
    (lists[familyOf(host)] ??= new BlockList()).addSubnet(host, prefixBits, familyOf(host));
  const named = hosts.map(withoutZone);
  const verdicts = new SmallMap<string, boolean>();
  return (host) => {
    let verdict = verdicts.get(host);
    if (verdict === undefined) {
      const bare = withoutZone(host);
      verdict = named.includes(bare) || lists[familyOf(bare)]?.check(bare, familyOf(bare)) === true;
      if (verdicts.size >= MAX_VERDICTS) verdicts.clear();
      verdicts.set(host, verdict);
    }
    return verdict;
  };
}

export function isThisMachine(host: string): boolean {
  return isLoopback(host) || interfaceAddresses().some(({ address }) => address === withoutZone(host));
}

/**
 * The hosts that a peer at `to` may answer from. A peer on this machine that is bound to a wildcard
 * answers from the address the kernel picks for reaching us, which need not be the one we sent to.
 */
export function answeringHosts(to: Address, local: Address): string[] {
  const source = isWildcard(local.host) ? to.host : local.host;
  const picked = isLoopback(source) ? loopbackLike(source) : source;
  return picked !== to.host && isThisMachine(to.host) ? [to.host, picked] : [to.host];
}
