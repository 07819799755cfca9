import type { Assignment } from './schema.js';

/**
 * The assignment as if its other tests had never been written. Grading with it builds nothing for them and runs
 * none, so not even an error or the time that it takes can tell a student about them. It may have no test at all.
 */
export function visiblePart(assignment: Assignment): Assignment {
  const { tests, ostep } = assignment;
  return {
    ...assignment,
    tests: tests.filter(({ visibility }) => visibility === 'visible'),
    ostep: ostep?.visibility === 'visible' ? ostep : undefined,
  };
}
