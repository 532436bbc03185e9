// The addon as JavaScript sees it. The layouts mirror addon/addon.h.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { packageRoot } from '../../core/package-root.js';

const INTERFACE_VERSION = 13;
/** More than comes during a rest at 20,000 datagrams a second, since a second read would cost a wake-up. */
export const BATCH = 128;
export const READABLE = 1;
export const WRITABLE = 2;

/** Sizes and offsets in 32-bit words. An endpoint is a `sockaddr`, whose first word is 0 if it is absent. */
export const ENDPOINT_WORDS = 7;
export const ARRIVAL = {
  words: 22,
  bytes: 2,
  trafficClass: 3,
  from: 4,
  to: 11,
  isOnSamePath: 18,
  offset: 19,
  segmentBytes: 20,
} as const;
export const DEPARTURE = { words: 17, bytes: 0, segmentBytes: 1, trafficClass: 2, to: 3, from: 10 } as const;

/** Given READABLE and WRITABLE or, when an error is pending and watching has stopped, a negative number. */
export type Watcher = (events: number) => void;

/**
 * One packet in both forms. The body of `sealed` is as long as `plain`, and encrypted from `start` on. Its last
 * `tagBytes` authenticate the body and then `word`, which is the rollover counter or the SRTCP index.
 */
export type SealJob = [
  plain: Uint8Array,
  sealed: Uint8Array,
  start: number,
  ssrc: number,
  index: number,
  word: number,
  tagBytes: number,
];

/** RTP packets that are changed where they lie in `block`. `members` describes them; see group-sealer.ts. */
type GroupJob = [members: Uint8Array, tagBytes: number, block: Uint8Array, count: number];

export interface Arithmetic {
  /** Whether the runtime has lent its OpenSSL. The next four must not be called without. */
  readonly hasCrypto: boolean;
  /** `keys` is the cipher's key, the salt and the key of the HMAC, end to end. */
  seal(keys: Uint8Array, ...job: SealJob): void;
  unseal(keys: Uint8Array, ...job: SealJob): boolean;
  sealGroup(keys: Uint8Array, ...job: GroupJob): void;
  /** Gives a bit for each packet that is authentic, from the lowest. */
  unsealGroup(keys: Uint8Array, ...job: GroupJob): number;
  /** Adds `matrix` times `inputs` to `outputs`, in the field whose `products` are given. */
  addProduct(
    outputs: readonly Uint8Array[],
    matrix: Uint8Array,
    inputs: readonly Uint8Array[],
    products: Uint8Array,
  ): void;
}

/** A negative result is an errno. */
export interface Addon extends Arithmetic {
  readonly version: number;
  /** One double: the wall clock's lead over the monotonic clock at the last `receive`, in milliseconds. */
  readonly wallOffset: ArrayBuffer;
  readonly arrivals: ArrayBuffer;
  readonly departures: ArrayBuffer;
  /** The departures' bytes, end to end. */
  readonly outbox: ArrayBuffer;
  encodeAddress(host: string, port: number, endpoint: Int32Array): number;
  decodeHost(endpoint: Int32Array): string;
  /** Gives the descriptor, and leaves in `endpoint` the port that was bound. */
  open(endpoint: Int32Array, bufferBytes: number, watcher: Watcher): number;
  /** Makes a watcher with no socket, which can only rest. */
  openTimer(watcher: Watcher): number;
  watch(watcher: Watcher, events: number): void;
  /** Gives the watcher READABLE once, after whole milliseconds. */
  rest(watcher: Watcher, ms: number): void;
  close(watcher: Watcher): void;
  /** From now on, the kernel may give a run of datagrams of one size as one arrival. */
  acceptRuns(fd: number): void;
  inspect(fd: number): { receiveBufferBytes: number; drops: number; canSegment: boolean };
  /** `via` is an interface's name, or ''. An absent `source` stands for any. */
  join(fd: number, via: string, group: Int32Array, source: Int32Array): number;
  /** Sets how datagrams leave for groups of this one's family. */
  aim(fd: number, via: string, group: Int32Array, ttl: number): number;
  /** Gives the number of arrivals, of which it takes `most`, up to a batch. */
  receive(fd: number, most: number): number;
  /** Copies the bytes of arrivals `first` to `end` into `chunk`, from `offset`. Gives the first that did not fit. */
  copyArrivals(chunk: ArrayBufferLike, offset: number, first: number, end: number): number;
  /** Gives the oldest ICMP error, or 0, and leaves in `endpoint` where its datagram was going. */
  takeError(fd: number, endpoint: Int32Array): number;
  /** Gives the number of departures sent, or the error if the first one failed. */
  send(fd: number, departures: number): number;
  /** Sets how much freed memory glibc keeps for each thread of the process. */
  limitSpareMemory(bytes: number): void;
  /** Asks that this thread get a core sooner when it wakes, for less time at once. A refusal is ignored. */
  shortenSlice(): void;
}

export function addonPath(): string {
  const chosen = process.env.RTPIPE_ADDON;
  if (chosen) return resolve(chosen);
  return join(packageRoot, 'prebuilds', `${process.platform}-${process.arch}`, 'rtpipe.node');
}

/** Throws an error that says why the addon cannot be used. */
export function loadAddon(): Addon {
  if (process.platform !== 'linux') throw new Error('the socket addon is for Linux only');
  const path = addonPath();
  const unusable = (why: string): Error =>
    new Error(`the socket addon ${why}; "rtpipe doctor --build" compiles it`);
  if (!existsSync(path)) throw unusable('is not built');
  let addon: Addon;
  try {
    addon = createRequire(import.meta.url)(path) as Addon;
  } catch (error) {
    throw unusable(`does not load (${(error as Error).message})`);
  }
  if (addon.version !== INTERFACE_VERSION) throw unusable('is from another version of rtpipe');
  return addon;
}
