import { expect, test } from '@jest/globals';
import { classroom, marksOf } from './support.js';

const ASSIGNMENT = `
name: Hangs
required: [p.c]
build: cc -o p p.c
limits: { wallMs: 500 }
tests:
  - { name: faults, run: ./p, faults: [{ call: write, errno: EIO }], expect: { exitCode: 1 } }
  - { name: findings, run: ./p, expect: { noFindings: [FD_LEAK] } }
  - { name: calls, run: ./p, expect: { calls: { forbid: [fork] } } }
`;

test('a test about calls that runs out of time shows the call that it hung in', async () => {
  const { a } = await classroom({
    'assignment.yaml': ASSIGNMENT,
    'class/a/p.c': `#include <unistd.h>
      int main(void) { int ends[2]; pipe(ends); write(ends[1], "", 0); return read(ends[0], ends, 1); }`,
  }).grade();

  expect(marksOf(a)).toBe('fff');
  for (const { message, evidence } of Object.values(a.test)) {
    expect(message).toContain('did not end within 500 ms');
    expect(evidence.trace.at(-1)).toMatch(/^read\(3, /);
  }
});
