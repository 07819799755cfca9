// The keys of an assignment that say when it is due, and what lateness costs.
import type { z } from 'zod';
import type { Deadline } from '../results.js';
import { inZone, isTimeZone, parseTime, zoneOf } from '../times.js';
import { checked, line, mapping, number } from './values.js';

export const DEADLINE = {
  due: line
    .transform(checked((given: string) => parseTime(given, 'end')))
    .optional()
    .describe(
      'The deadline, such as 2027-02-01T23:59:00-05:00. Without an offset it needs timeZone.',
    ),
  timeZone: line
    .refine(isTimeZone, 'It must be the name of a time zone, such as America/New_York.')
    .optional()
    .describe('For times that have no offset, as in an LMS export. Left out: the offset of "due".'),
  late: mapping({
    percentPerDay: number({ least: 0, most: 100 }, false)
      .default(0)
      .describe('The share of its score that a submission loses for each day or part of one.'),
    maxDays: number({ least: 0, most: 10_000 })
      .optional()
      .describe('A submission that is later than this gets 0.'),
  })
    .optional()
    .describe('Left out: late work is marked, and loses nothing.'),
};

type Written = z.output<z.ZodObject<typeof DEADLINE>>;

export function checkDeadline({ due, timeZone, late }: Written, context: z.RefinementCtx): void {
  if (late && due === undefined) {
    context.addIssue({ code: 'custom', path: ['late'], message: 'It needs "due".' });
  }
  // The machine's own zone would give other grades on a server than on a laptop.
  if (due !== undefined && (timeZone ?? zoneOf(due)) === undefined) {
    const message =
      'It needs an offset, as in 2027-02-01T23:59:00-05:00, or a key such as "timeZone: America/New_York".';
    context.addIssue({ code: 'custom', path: ['due'], message });
  }
}

export function deadlineOf({ due, timeZone: given, late }: Written): Deadline | undefined {
  const timeZone = due && (given ?? zoneOf(due));
  return due && timeZone ? { due: inZone(due, timeZone), timeZone, late } : undefined;
}
