// A sanitizer in tests that also have rules, findings or a sweep.
import { expect, test } from '@jest/globals';
import { has } from '../support/prerequisites.js';
import { classroom, marksOf } from './support.js';

const ASSIGNMENT = `
name: Leaks
required: [p.c]
build: cc -fsanitize=address -o p p.c
tests:
  - { name: plain, run: ./p, expect: { exitCode: 0 } }
  - { name: findings, run: ./p, expect: { exitCode: 0, noFindings: [FD_LEAK, ZOMBIE, SURVIVOR] } }
  - { name: calls, run: ./p, expect: { exitCode: 0, calls: { forbid: [fork, wait] } } }
  - { name: sweep, run: ./p, expect: { exitCode: 0 }, sweep: { calls: [{ call: open, errno: EIO }] } }
  - { name: a call that only the sanitizer makes, run: ./p, expect: { calls: { require: [wait] } } }
`;

const sourceOf = (last) =>
  `#include <stdlib.h>\nint main(void) { void *volatile block = malloc(9); ${last}; }`;

(has('sanitizers') ? test : test.skip)(
  "a leak fails each kind of test, and the sanitizer's own calls count for nothing",
  async () => {
    const { frees, leaks } = await classroom({
      'assignment.yaml': ASSIGNMENT,
      'class/frees/p.c': sourceOf('free(block)'),
      'class/leaks/p.c': sourceOf('block = 0'),
    }).grade();
    expect([marksOf(frees), marksOf(leaks)]).toEqual(['ppppf', 'fffff']);
  },
);
