// How a sender tells a receiver why it holds streams back.
import { z } from 'zod';
import { defineMessage } from './in-band.js';

/** A notice is repeated this often for as long as it is true. */
export const NOTICE_INTERVAL_MS = 1000;
/** A notice names no more streams than this, so that it fits one datagram. */
export const MAX_NOTICE_STREAMS = 32;

const notice = z.object({
  ssrcs: z.array(z.uint32()).max(MAX_NOTICE_STREAMS),
  /** `no-feedback`, `path-full`, or a breaker's rule. */
  cause: z.string().regex(/^[a-z-]{1,32}$/),
  /** The figures behind it, in words. */
  detail: z.string().regex(/^[ -~]{0,400}$/),
});

export type StopNotice = z.infer<typeof notice>;

export const stopNotice = defineMessage('stopped', notice);
