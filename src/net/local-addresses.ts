import { SmallMap } from '../media/small-map.js';
import { type Address, makeAddress } from '../wire/address.js';

/** A loopback or AnyIP network gives one machine millions of addresses. */
const MAX_HOSTS = 4096;

/** The addresses at which a socket has received. Only these may be a reply's source. */
export class LocalAddresses {
  private readonly byHost = new SmallMap<string, Address>();

  constructor(private readonly bound: Address) {}

  receivedAt(host: string | undefined): Address {
    if (host === undefined) return this.bound;
    let address = this.byHost.get(host);
    if (!address) {
      if (this.byHost.size >= MAX_HOSTS) this.byHost.clear();
      this.byHost.set(host, (address = makeAddress(host, this.bound.port)));
    }
    return address;
  }

  has({ host, port }: Address): boolean {
    return port === this.bound.port && (host === this.bound.host || this.byHost.has(host));
  }
}
