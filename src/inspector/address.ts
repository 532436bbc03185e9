import { InputError } from '../core/errors.js';
import { type Address, makeAddress, parseAddress } from '../wire/address.js';

export const USUAL_ADDRESS = makeAddress('127.0.0.1', 8083);

/** Reads `host:port` or `[v6]:port`. A port alone is on loopback. */
export function readAddress(text: string): Address {
  const address = parseAddress(text.replace(/^:?(?=\d+$)/, `${USUAL_ADDRESS.host}:`));
  if (address) return address;
  throw new InputError(`The inspector's address is HOST:PORT, such as ${USUAL_ADDRESS.text}, not "${text}".`);
}
