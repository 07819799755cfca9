// Tells whether a change to an assignment means that its tests must be run again.
import { digestOf } from '../intake/prepare.js';
import { type Bundle, valueOf } from './parse.js';
import { isMapping } from './values.js';

/** These are applied to a saved result when it is read, so they cannot change the outcome of a test. */
const SCORING_KEYS = ['hint', 'points', 'extraCredit', 'penalty', 'due', 'timeZone', 'late'];

function withoutScoring(written: unknown): unknown {
  return isMapping(written)
    ? Object.fromEntries(Object.entries(written).filter(([key]) => !SCORING_KEYS.includes(key)))
    : written;
}

/** Changes with any file or other key of the assignment, but not with its comments or layout. */
export function digestOfAssignment({ source, files }: Bundle): string {
  const { tests = [], ostep, ...rest } = source ? valueOf(source) : {};
  // `ostep: tests` is short for a mapping, which it has to become to get points.
  const suite = typeof ostep === 'string' ? { from: ostep } : ostep;
  const decisive = JSON.stringify([
    withoutScoring(rest),
    tests.map(withoutScoring),
    withoutScoring(suite),
  ]);
  return digestOf([{ path: '', data: Buffer.from(decisive) }, ...files]);
}
