// Counter mode and HMAC under one set of session keys: by the addon in one call, or else by node:crypto.
import { type Arithmetic, nativeArithmetic, type SealJob } from '../../media/arithmetic.js';
import { CounterMode } from './counter-mode.js';
import { HmacSha1 } from './hmac-sha1.js';
import type { SessionKeys } from './key-derivation.js';

export interface Sealer {
  /** Fills `sealed` from `plain`, all but any bytes between the body and the tag. */
  readonly seal: (...job: SealJob) => void;
  /** Fills `plain` from `sealed`, if the tag is right. */
  readonly unseal: (...job: SealJob) => boolean;
}

/** As the addon takes them. */
export function packKeys({ key, salt, authKey }: SessionKeys): Uint8Array {
  return Uint8Array.of(...key, ...salt, ...authKey);
}

function nativeSealer(addon: Arithmetic, keys: Uint8Array): Sealer {
  return { seal: addon.seal.bind(addon, keys), unseal: addon.unseal.bind(addon, keys) };
}

function portableSealer(keys: SessionKeys): Sealer {
  const cipher = new CounterMode(keys);
  const mac = new HmacSha1(keys.authKey);
  return {
    seal(plain, sealed, start, ssrc, index, word, tagBytes): void {
      cipher.apply(plain, sealed, start, ssrc, index);
      mac.sign(sealed, plain.length, word, tagBytes);
    },
    unseal(plain, sealed, start, ssrc, index, word, tagBytes): boolean {
      if (!mac.verify(sealed, plain.length, word, tagBytes)) return false;
      cipher.apply(sealed, plain, start, ssrc, index);
      return true;
    },
  };
}

export function makeSealer(keys: SessionKeys): Sealer {
  const addon = nativeArithmetic();
  return addon?.hasCrypto ? nativeSealer(addon, packKeys(keys)) : portableSealer(keys);
}
