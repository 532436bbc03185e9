/** A UDP endpoint. Sockets reuse these objects, but only `text` says whether two are the same. */
export interface Address {
  /** An IP address or, in an option, a host name. IPv4 is never in its IPv6-mapped form. */
  readonly host: string;
  readonly port: number;
  /** `host:port` or `[v6]:port`. */
  readonly text: string;
}

export function makeAddress(host: string, port: number): Address {
  return { host, port, text: host.includes(':') ? `[${host}]:${port}` : `${host}:${port}` };
}

export function isSameAddress(a: Address | undefined, b: Address | undefined): boolean {
  return a === b || a?.text === b?.text;
}

/** Where RTCP goes when it does not share RTP's port (RFC 3550 section 11). Port 65535 has none above it. */
export function nextPortUp({ host, port }: Address): Address | undefined {
  return port < 0xffff ? makeAddress(host, port + 1) : undefined;
}

/** Reads `host:port` or `[v6]:port`. */
export function parseAddress(text: string): Address | undefined {
  const match = /^(?:\[([0-9a-f:.]*:[0-9a-f:.]*(?:%[\w.-]+)?)\]|([\w.-]+)):(\d{1,5})$/i.exec(text.trim());
  if (!match || Number(match[3]) > 0xffff) return undefined;
  return makeAddress(match[1] ?? match[2], Number(match[3]));
}
