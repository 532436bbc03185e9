import { z } from 'zod';
import { duration, fraction } from '../../../core/units.js';
import { ssrc } from '../../../media/options.js';
import { type BreakerSettings, DEFAULT_SETTINGS as DEFAULTS, type UsabilitySettings } from '../settings.js';

const intervals = z.int().min(1).max(100);

export const usabilityOptions = z.object({
  usabilityLoss: fraction()
    .prefault(`${DEFAULTS.usabilityLossFraction * 100}%`)
    .describe('An interval with more loss draws a usability warning'),
  usabilityWarnings: intervals
    .default(DEFAULTS.usabilityWarnings)
    .describe('So many warnings in `usabilityWindow` intervals trip'),
  usabilityWindow: intervals
    .default(DEFAULTS.usabilityWindow)
    .describe('With no more than `usabilityWarnings`, the warnings must come in a row'),
});

const layer = z
  .union([ssrc(), z.strictObject({ ssrc: ssrc(), dscp: z.int().min(0).max(63) })], {
    error: 'expected an SSRC, or {"ssrc": ..., "dscp": ...}',
  })
  .transform((given) => (typeof given === 'number' ? { ssrc: given, dscp: 0 } : given));

const group = z
  .array(layer)
  .min(1)
  .max(32)
  .refine((layers) => layers.every(({ dscp }) => dscp === layers[0].dscp), {
    error: 'streams with different DSCP values meet different congestion, so they cannot be one group',
  });

const groups = z
  .array(group)
  .max(1000)
  .refine((all) => new Set(all.flat().map((member) => member.ssrc)).size === all.flat().length, {
    error: 'an SSRC may be listed only once',
  });

export const breakerOptions = z.object({
  response: z
    .enum(['cease', 'reduce', 'observe', 'off'])
    .default(DEFAULTS.response)
    .describe('`reduce` first tries a tenth of the rate, `observe` only reports, and `off` judges nothing'),
  restartAfter: duration()
    .optional()
    .describe(
      'Restarts a tripped stream after this long, or its triggering interval. Unset: only a reset does',
    ),
  retry: z
    .boolean()
    .default(DEFAULTS.retry)
    .describe('After a trip, tries the path for a second now and then, and goes on once it has room'),
  groups: groups
    .default([])
    .describe(
      'SSRCs that trip together, base layer first, such as [[1, 2, 3]]. A member may be {ssrc, dscp}',
    ),
  congestionRule: z
    .enum(['average', 'consecutive', 'shared-window'])
    .default(DEFAULTS.congestionRule)
    .describe(
      'Trips on the average loss, on three warnings in a row, or on warnings in the usability window',
    ),
  equation: z.enum(['simplified', 'full']).default(DEFAULTS.equation).describe('The TCP throughput equation'),
  literalCongestion: z
    .boolean()
    .default(DEFAULTS.literalCongestion)
    .describe(
      'Judges congestion by the letter of RFC 8083, by which one outage or a still picture can trip it',
    ),
  gapsAsLoss: z
    .boolean()
    .default(DEFAULTS.gapsAsLoss)
    .describe('The usability rule counts packets that were missing at our input, or dropped here, as loss'),
  ceAsLoss: z
    .boolean()
    .default(DEFAULTS.ceAsLoss)
    .describe('The congestion rule counts ECN-CE marks as loss'),
  usability: z.boolean().default(DEFAULTS.usability).describe('Applies the media usability rule'),
  usabilityDelay: duration({ min: '1ms' })
    .prefault(`${DEFAULTS.usabilityDelayMs / 1000}s`)
    .describe('An interval with a longer round trip draws a usability warning'),
  ...usabilityOptions.shape,
  minWindow: duration({ max: '1min' })
    .prefault(`${DEFAULTS.minWindowMs / 1000}s`)
    .describe(
      'The least time over which media timeout and congestion are judged. 0 follows RFC 8083 exactly',
    ),
  maxReportInterval: duration({ min: '5s', max: '1min' })
    .prefault(`${DEFAULTS.maxReportIntervalMs / 1000}s`)
    .describe('Td: the longest mean RTCP interval that is accepted. The RTCP timeout is three of these'),
  trrInterval: duration({ max: '1min' })
    .prefault(`${DEFAULTS.trrIntervalMs}s`)
    .describe("T_rr_interval: the receiver's `trr-int`. It should be at most 4s"),
  frameGroup: z
    .int()
    .min(1)
    .max(600)
    .default(DEFAULTS.frameGroup)
    .describe('G: how many frames the encoder needs to change its rate'),
  nonReportingThreshold: intervals
    .default(DEFAULTS.nonReportingThreshold)
    .describe('k: so many reports with no new media are a media timeout'),
});

export type BreakerOptions = z.output<typeof breakerOptions>;

export function usabilitySettingsOf(
  options: z.output<typeof usabilityOptions>,
  delayMs: number,
): UsabilitySettings {
  const { usabilityLoss, usabilityWarnings, usabilityWindow } = options;
  return {
    usabilityLossFraction: usabilityLoss,
    usabilityDelayMs: delayMs,
    usabilityWarnings,
    usabilityWindow,
  };
}

export function breakerSettingsOf(options: BreakerOptions): BreakerSettings {
  const { response, congestionRule, equation, ceAsLoss, usability, frameGroup, nonReportingThreshold } =
    options;
  return {
    literalCongestion: options.literalCongestion,
    ...{ response, congestionRule, equation, ceAsLoss, usability, frameGroup, nonReportingThreshold },
    retry: options.retry,
    gapsAsLoss: options.gapsAsLoss,
    ...usabilitySettingsOf(options, options.usabilityDelay),
    restartAfterMs: options.restartAfter,
    minWindowMs: options.minWindow,
    maxReportIntervalMs: options.maxReportInterval,
    trrIntervalMs: options.trrInterval,
    groups: options.groups.map((layers) => ({ ssrcs: layers.map((member) => member.ssrc) })),
  };
}
