// What the two ends of repair tell each other. The sender speaks first, and a receiver only ever answers.
import { z } from 'zod';
import { defineMessage, type InBandMessage } from '../../../media/in-band.js';
import { MAX_DROPOUT } from '../../../media/streams/numbering.js';
import { MAX_LATENCY_MS } from '../latency.js';

/** How many streams one answer reports on. */
export const MAX_OUTCOMES = 16;

const ssrc = z.int().min(0).max(0xffff_ffff);
const sequence = z.int().min(0).max(0xffff);
const count = z.int().min(0);
const latencyMs = z.number().min(1).max(MAX_LATENCY_MS).optional();

const greetingSchema = z.object({
  /** One of the sender's streams, by which the receiver knows whose greeting this is. */
  ssrc,
  /** The latency that the sender was given, if any. */
  latencyMs,
  rttMs: z.number().min(0).max(60_000).optional(),
  /** It has had no answer yet. */
  asks: z.boolean().optional(),
  /** The stream begins with this number, so that even its first packet is missed. */
  first: sequence.optional(),
  /** From this number on, so many never reached the sender. */
  skips: z.tuple([sequence, z.int().min(1).max(MAX_DROPOUT)]).optional(),
  /** What is missing before this number is too old to be resent. */
  resendsFrom: sequence.optional(),
});

const answerSchema = z.object({
  latencyMs,
  /** For each stream: its SSRC, the recent loss after repair, and the packets so far repaired, lost and played. */
  streams: z.array(z.tuple([ssrc, z.number().min(0).max(1), count, count, count])).max(MAX_OUTCOMES),
});

export type Greeting = z.output<typeof greetingSchema>;
export type News = Pick<Greeting, 'first' | 'skips' | 'resendsFrom'>;
export type Answer = z.output<typeof answerSchema>;

export const greeting: InBandMessage<Greeting> = defineMessage('greeting', greetingSchema);
export const answer: InBandMessage<Answer> = defineMessage('answer', answerSchema);
