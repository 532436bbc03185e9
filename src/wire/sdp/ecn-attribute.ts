// The "a=ecn-capable-rtp:" attribute (RFC 6679 section 6.1).
import { attributeValues, type Section } from './document.js';

/** Whether an endpoint can set ECN marks, read them, or both. */
export type EcnMode = 'setread' | 'setonly' | 'readonly';

export interface EcnCapability {
  readonly mode: EcnMode;
  /** The mark that it prefers to receive. */
  readonly ect: '0' | '1' | 'random';
}

export const ECN_ATTRIBUTE = 'ecn-capable-rtp';

function parameter<Value extends string>(words: string[], name: string, values: readonly Value[]): Value {
  return values.find((value) => words.includes(`${name}=${value}`)) ?? values[0];
}

/** Gives nothing unless it lists `rtp`, the one initiation method that we have (section 7.2.1). */
export function readEcn(section: Section): EcnCapability | undefined {
  const [value = ''] = attributeValues(section, ECN_ATTRIBUTE);
  const words = value.replace(/"(?:[^"\\]|\\.)*"/g, '').split(/[\s,;]+/);
  if (!words.includes('rtp')) return undefined;
  return {
    mode: parameter(words, 'mode', ['setread', 'setonly', 'readonly']),
    ect: parameter(words, 'ect', ['0', '1', 'random']),
  };
}

export function writeEcn({ mode, ect }: EcnCapability): string {
  return `${ECN_ATTRIBUTE}: rtp mode=${mode}; ect=${ect}`;
}

/** Section 6.1.1: ECN may start from an endpoint that sets marks towards one that reads them. */
export function mayMark(from: EcnCapability | undefined, to: EcnCapability | undefined): boolean {
  return from !== undefined && to !== undefined && from.mode !== 'readonly' && to.mode !== 'setonly';
}
