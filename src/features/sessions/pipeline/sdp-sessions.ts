// The RTP sessions of an SDP file, and the params that each gives its leg.
import { z } from 'zod';
import type { ElementDescription } from '../../../core/description.js';
import { messageOf } from '../../../core/errors.js';
import { coerce, issueText } from '../../../core/options.js';
import { readTextFile } from '../../../core/text-file.js';
import { filePath } from '../../../core/units.js';
import { address } from '../../../media/options.js';
import type { Address } from '../../../wire/address.js';
import type { SdpMedia } from '../../../wire/sdp/media.js';
import { type Session, sessionsOf } from '../sessions.js';
import { fileFor, portsAbove } from './leg-list.js';
import type { Params } from './params.js';

const MAX_SDP_BYTES = 256 * 1024;

export const sessionOptions = {
  listen: address()
    .optional()
    .describe("Replaces the first session's address. Each further one is two ports up"),
  feedbackTo: address()
    .optional()
    .describe("Where the first session's feedback goes. Each further one's goes two ports up"),
  keyFile: filePath().optional().describe("A file that holds the SRTP key. It replaces the SDP's `a=crypto`"),
  record: filePath().optional().describe("A capture file, whose name gets each session's added"),
  params: z
    .record(z.string(), z.unknown())
    .default({})
    .describe('Further params for every session. They win over the file'),
};

export interface SessionOptions {
  readonly listen?: Address;
  readonly feedbackTo?: Address;
  readonly keyFile?: string;
  readonly record?: string;
}

export interface SdpFile<Media extends SdpMedia = SdpMedia> {
  readonly text: string;
  readonly sections: readonly Media[];
  readonly sessions: readonly Session<Media>[];
  /** An entry that warns of the sections that cannot be used, and of any `more`, if there is something to say. */
  notices(id: string, more?: readonly string[]): Record<string, ElementDescription>;
}

/** Reads an SDP file with `read`. Any error has the file's name. */
export async function openSdpFile<Media extends SdpMedia>(
  path: string,
  read: (text: string) => Media[],
  portsGiven?: boolean,
): Promise<SdpFile<Media>> {
  try {
    const text = await readTextFile(path, MAX_SDP_BYTES);
    const sections = read(text);
    const { sessions, skipped } = sessionsOf(sections, portsGiven);
    const notices = (id: string, more: readonly string[] = []): Record<string, ElementDescription> => {
      const message = [...skipped, ...more].join('; ');
      return message ? { [id]: { type: 'notice', code: 'section-skipped', message } } : {};
    };
    return { text, sections, sessions, notices };
  } catch (error) {
    throw new Error(`${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** With `portsGiven`, the user says where each session is, so a camera's port 0 does not matter. */
export async function readSessions(path: string, portsGiven?: boolean): Promise<SdpFile> {
  return openSdpFile(path, (await import('../../../wire/sdp/media.js')).readSdp, portsGiven);
}

/** An entry that passes only what belongs to these sections. */
export function selectEntry(sections: readonly SdpMedia[]): ElementDescription {
  return { type: 'section-select', payloadTypes: sections.flatMap(({ payloadTypes }) => payloadTypes) };
}

/** The params that differ from session to session, of those that the user gives once. */
export function ownParams(
  { id, index, count }: Session,
  own: SdpMedia | undefined,
  options: SessionOptions,
): Params {
  return {
    listen: portsAbove(options.listen, index) ?? own?.address?.text,
    feedbackTo: portsAbove(options.feedbackTo, index),
    record: count > 1 ? fileFor(options.record, id) : options.record,
    keyFile: options.keyFile,
  };
}

/** What the user gave wins over the file, but `false` is only a switch that was left alone. */
export function unlessGiven(fromFile: Params, given: Params): Params {
  const isGiven = (name: string): boolean => given[name] !== undefined && given[name] !== false;
  return Object.fromEntries(
    Object.entries(fromFile).map(([name, value]) => [name, isGiven(name) ? given[name] : value]),
  );
}

/** Takes the bin's own options out of its `params` option, where they may be given too, and win. */
export function withParams<Options extends { params: Params }>(
  options: Options,
  schema: z.ZodObject,
): Options {
  const entries = Object.entries(options.params).filter(([, value]) => value !== undefined && value !== null);
  const own = entries.flatMap(([name, value]) => {
    if (!Object.hasOwn(schema.shape, name)) return [];
    const { data, error } = (schema.shape[name] as z.ZodType).safeParse(coerce(schema.shape[name], value));
    if (error) throw new Error(`params.${name}: ${issueText(error.issues[0])}`);
    return [[name, data]];
  });
  const params = Object.fromEntries(entries.filter(([name]) => !Object.hasOwn(schema.shape, name)));
  return { ...options, ...Object.fromEntries(own), params };
}

/** Parts the params into those that `names` matches and the rest. */
export function splitParams(params: Params, names: RegExp): [Params, Params] {
  const where = (matches: boolean): Params =>
    Object.fromEntries(Object.entries(params).filter(([name]) => names.test(name) === matches));
  return [where(true), where(false)];
}
