// Reads a master key as SDP writes it (RFC 4568). No error here ever quotes any part of the text.

/** Sizes in bytes (RFC 3711 section 8.2, RFC 7714 section 12). */
export const SUITES = {
  AES_CM_128_HMAC_SHA1_80: { keyBytes: 16, saltBytes: 14, tagBytes: 10 },
  AES_CM_128_HMAC_SHA1_32: { keyBytes: 16, saltBytes: 14, tagBytes: 4 },
  AEAD_AES_128_GCM: { keyBytes: 16, saltBytes: 12, tagBytes: 16 },
  AEAD_AES_256_GCM: { keyBytes: 32, saltBytes: 12, tagBytes: 16 },
} as const;

export type SrtpSuite = keyof typeof SUITES;
export const SUITE_NAMES = Object.keys(SUITES) as SrtpSuite[];

export interface MasterKey {
  readonly suite: SrtpSuite;
  readonly key: Uint8Array;
  readonly salt: Uint8Array;
}

function totalBytes(suite: SrtpSuite): number {
  return SUITES[suite].keyBytes + SUITES[suite].saltBytes;
}

/** `base64[|lifetime][|MKI:length]`, with or without `inline:`. The lifetime is not enforced. */
function readKeyParams(text: string, suites: readonly SrtpSuite[]): MasterKey {
  const [base64, ...rest] = text.replace(/^inline:/i, '').split('|');
  if (!/^[A-Za-z0-9+/]+={0,2}$/.test(base64)) {
    throw new Error('the SRTP key must be base64, "inline:" and base64, or an "a=crypto" line');
  }
  if (rest.some((part) => part.includes(':'))) throw new Error('an SRTP key with an MKI is not supported');
  const bytes = Buffer.from(base64, 'base64');
  const suite = suites.find((each) => totalBytes(each) === bytes.length);
  if (!suite) {
    const wanted = suites.map((each) => `${totalBytes(each)} for ${each}`).join(', ');
    throw new Error(`the SRTP key and salt are ${bytes.length} bytes of base64; expected ${wanted}`);
  }
  const { keyBytes } = SUITES[suite];
  return { suite, key: bytes.subarray(0, keyBytes), salt: bytes.subarray(keyBytes) };
}

/** Of several `a=crypto` lines, the first with a suite that we have is used. Unless named, the size gives the suite. */
export function parseMasterKey(text: string, suite?: SrtpSuite): MasterKey {
  const suites = suite ? [suite] : SUITE_NAMES;
  const lines = text.split(/[\r\n]+/).map((line) => line.trim().split(/\s+/));
  const cryptoLines = lines.filter(([first]) => /^(a=)?crypto:\d+$/.test(first));
  if (cryptoLines.length === 0) return readKeyParams(text.trim(), suites);
  const chosen = cryptoLines.find(([, name]) => suites.includes(name as SrtpSuite));
  if (!chosen) throw new Error(`no "a=crypto" line has the suite ${suites.join(' or ')}`);
  const [, name, keyParams = '', ...sessionParams] = chosen;
  // The window size is only a hint; every other parameter changes the packets.
  if (sessionParams.some((param) => !param.startsWith('WSH='))) {
    throw new Error('"a=crypto" session parameters, such as KDR or UNENCRYPTED_SRTCP, are not supported');
  }
  return readKeyParams(keyParams, [name as SrtpSuite]);
}
