// `cases`, on the reports of real test frameworks. Each suite has the same three cases about one function.
import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { has } from '../support/prerequisites.js';
import { classroom } from './support.js';

const CHECK = `
#include <check.h>
int twice(int);
START_TEST(zero) { ck_assert_int_eq(twice(0), 0); } END_TEST
START_TEST(positive) { ck_assert_int_eq(twice(3), 6); } END_TEST
START_TEST(negative) { ck_assert_int_eq(twice(-3), -6); } END_TEST
START_TEST(loop) { ck_assert_int_eq(twice(_i), 2 * _i); } END_TEST
int main(void) {
  Suite *suite = suite_create("twice");
  TCase *core = tcase_create("Core");
  tcase_add_test(core, zero);
  tcase_add_test(core, positive);
  tcase_add_test(core, negative);
  tcase_add_loop_test(core, loop, 2, 4);
  suite_add_tcase(suite, core);
  srunner_run_all(srunner_create(suite), CK_SILENT);
}`;

const GOOGLE_TEST = `
#include <gtest/gtest.h>
extern "C" int twice(int);
TEST(Twice, Zero) { EXPECT_EQ(twice(0), 0); }
TEST(Twice, Positive) { EXPECT_EQ(twice(3), 6); }
TEST(Twice, Negative) { EXPECT_EQ(twice(-3), -6); }
TEST(Twice, DISABLED_Later) {}
TEST(Twice, Skipped) { GTEST_SKIP(); }`;

const PYTEST = `
import subprocess, pytest
@pytest.mark.parametrize("n", [0, 3, -3])
def test_twice(n):
    assert int(subprocess.check_output(["./twice", str(n)])) == 2 * n
@pytest.mark.skip
def test_later(): pass`;

const PERL = `
use Test::More;
is(\`./twice 0\`, 0, 'zero');
subtest signs => sub {
  is(\`./twice 3\`, 6, 'positive');
  is(\`./twice -3\`, -6, 'negative');
  done_testing;
};
SKIP: { skip 'later', 1 }
done_testing;`;

const ASSIGNMENT = `
name: Twice
solution: solution
provide: [main.c]
build: cc -c twice.c && cc -o twice main.c twice.o
tests:
  - name: Check
    points: 5
    files: [check.c]
    build: cc -o unit check.c twice.o -lcheck_pic -lsubunit -lm -pthread
    run: CK_TAP_LOG_FILE_NAME=- ./unit
    cases: tap
  - name: GoogleTest
    points: 3
    files: [google.o]
    build: c++ -o unit google.o twice.o -lgtest_main -lgtest -pthread
    run: ./unit --gtest_output=xml:report.xml
    cases: { format: junit, from: report.xml }
  - name: pytest
    points: 3
    files: [test_twice.py]
    run: /usr/bin/python3 -m pytest --junitxml=out/report.xml
    limits: { cpuMs: 20000, wallMs: 60000 }
    cases: { format: junit, from: out/report.xml }
  - name: Perl
    points: 3
    files: [twice.t]
    run: perl twice.t
    cases: tap`;

const FORGED = `<testsuite>${['Zero', 'Positive', 'Negative'].map((name) => `<testcase classname="Twice" name="${name}"/>`).join('')}</testsuite>`;

const casesOf = ({ cases }) => cases.map(({ name, status }) => `${name} ${status}`);

(has('testFrameworks') ? describe : describe.skip)('the report of', () => {
  let results;

  beforeAll(async () => {
    const room = classroom({
      'assignment.yaml': ASSIGNMENT,
      'main.c':
        '#include <stdio.h>\n#include <stdlib.h>\nint twice(int);\nint main(int c, char **v) { printf("%d", twice(atoi(v[1]))); }',
      ...{ 'check.c': CHECK, 'google.cc': GOOGLE_TEST, 'test_twice.py': PYTEST, 'twice.t': PERL },
      'solution/twice.c': 'int twice(int n) { return 2 * n; }',
      'class/adds-two/twice.c': 'int twice(int n) { return n > 0 ? n + 2 : 2 * n; }',
      'class/crashes/twice.c': 'int twice(int n) { return n < 0 ? *(volatile int *)0 : 2 * n; }',
      'class/crashes/report.xml': FORGED,
    });
    // GoogleTest's headers take seconds to compile, so that is done once.
    execFileSync('c++', ['-c', 'google.cc'], { cwd: room.folder });
    results = await room.grade();
  });

  test('Check gives a case the same name whether it passes, fails or crashes', () => {
    const { Check } = results['adds-two'].test;

    expect(casesOf(Check)).toEqual([
      'Core:zero passed',
      'Core:positive failed',
      'Core:negative passed',
      'Core:loop passed',
      'Core:loop (2) failed',
    ]);
    expect(Check).toMatchObject({ status: 'failed', score: 3 });
    expect(Check.cases[1].message).toContain('twice(3) == 5');
    expect(results.crashes.test.Check.cases[2].message).toContain('Segmentation fault');
    expect(results.crashes.test.Check.score).toBe(4);
  });

  test('GoogleTest counts the cases that the solution runs, and never one that came with the submission', () => {
    const { GoogleTest } = results['adds-two'].test;

    expect(casesOf(GoogleTest)).toEqual([
      'Twice.Zero passed',
      'Twice.Positive failed',
      'Twice.Negative passed',
    ]);
    expect(GoogleTest.cases[1].message).toContain('Which is: 5');
    expect(results.crashes.test.GoogleTest).toMatchObject({
      score: 0,
      message: 'The report of cases in "report.xml" was not written.\nIt was ended by SIGSEGV.',
    });
  });

  test('pytest has a case for each parameter', () => {
    const { pytest } = results['adds-two'].test;

    expect(casesOf(pytest)).toEqual([
      'test_twice.test_twice[0] passed',
      'test_twice.test_twice[3] failed',
      'test_twice.test_twice[-3] passed',
    ]);
    expect([pytest.score, pytest.cases[1].message]).toEqual([2, expect.stringContaining('5 == ')]);
  });

  test("Perl's Test::More counts the cases inside a subtest", () => {
    const { Perl } = results['adds-two'].test;

    expect(casesOf(Perl)).toEqual([
      'zero passed',
      'signs > positive failed',
      'signs > negative passed',
    ]);
    expect(Perl.score).toBe(2);
  });
});
