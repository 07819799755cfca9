import { describe, expect, test } from '@jest/globals';
import { outlineOf, parseAssignment } from './assignment/parse.js';
import { studentView } from './reports/student-view.js';
import { scoreResult } from './score.js';
import { parseTime } from './times.js';
import { ungraded } from './ungraded.js';

const TESTS = `
name: A
tests:
  - { name: unit, points: 6, run: a }
  - { name: secret, points: 4, visibility: hidden, run: a }
  - { name: bonus, points: 2, extraCredit: true, run: a }
  - { name: leaks, penalty: 1, run: a }
`;
const LATE = 'due: 2027-02-01T23:59:00-05:00\nlate: { percentPerDay: 10, maxDays: 5 }';

/** `shares` has the share of its points that each test earned. */
function score(shares, keys = '', options = {}) {
  const outline = outlineOf(parseAssignment({ source: Buffer.from(TESTS + keys), files: [] }));
  const blank = ungraded(
    outline,
    { id: 'a' },
    { status: shares ? 'graded' : 'error', message: '' },
  );
  const tests = blank.tests.map((each, index) =>
    shares
      ? { ...each, status: shares[index] === 1 ? 'passed' : 'failed', fraction: shares[index] }
      : each,
  );
  const result = scoreResult({ ...blank, tests }, outline, options);
  expect(scoreResult(JSON.parse(JSON.stringify(result)), outline, options)).toEqual(result);
  return result;
}

const FULL = [1, 1, 0, 1];

describe('a score', () => {
  test.each([
    [FULL, 10],
    [[1, 1, 1, 1], 12],
    [[1, 1, 0, 0], 9],
    [[12 / 19, 0, 0.5, 1], 4.7895],
    [[0, 0, 0, 0], 0],
  ])('of the shares %j is %d out of 10', (shares, expected) => {
    expect(score(shares)).toMatchObject({ score: expected, maxScore: 10 });
  });

  test.each([
    ['2027-02-02T04:59:00.900Z', 0, 10],
    ['2027-02-02T04:59:01Z', 1, 9],
    ['2027-02-01T23:59:00', 0, 10],
    ['2027-02-02T23:59:00', 1, 9],
    ['2027-02-03T14:00:00+09:00', 2, 8],
    ['2027-02-06T23:59:00', 5, 5],
    ['2027-02-06T23:59:01', 6, 0],
    [undefined, 0, 10],
  ])('for work submitted at %s, %d days late, is %d', (submittedAt, days, expected) => {
    expect(score(FULL, LATE, { submittedAt })).toMatchObject({
      score: expected,
      lateness: { days },
    });
  });

  test("follows the time zone's daylight saving time", () => {
    const keys = 'due: 2027-03-13\ntimeZone: America/New_York';

    expect(score(FULL, keys, { submittedAt: '2027-03-14T12:00:00' })).toMatchObject({
      score: 10,
      lateness: {
        due: '2027-03-13T23:59:59-05:00',
        submittedAt: '2027-03-14T12:00:00-04:00',
        days: 1,
      },
    });
  });

  test.each([
    [[{ due: '2027-02-03T23:59:00' }], 10],
    [[{ submittedAt: '2027-02-02T01:00:00' }], 9],
    [[{ points: 1.5 }, { points: -0.25 }], 9.25],
    [[{ points: 1 }, { score: 3 }], 4],
    [[{ points: -50 }], 0],
  ])('of work that is two days late, with %j, is %d', (adjustments, expected) => {
    expect(score(FULL, LATE, { submittedAt: '2027-02-03T12:00:00', adjustments }).score).toBe(
      expected,
    );
  });

  test("after the grader's error is none, unless the instructor gives one", () => {
    expect(score(undefined, '', { adjustments: [{ points: 1 }] }).score).toBeNull();
    expect(score(undefined, '', { adjustments: [{ score: 7 }] }).score).toBe(7);
  });

  test("in a student's view does not depend on a hidden test, and nor does the late penalty", () => {
    const viewOf = (hidden) =>
      studentView(score([1, hidden, 0, 1], LATE, { submittedAt: '2027-02-02T12:00:00' }), 'none');

    expect(viewOf(1)).toMatchObject({ score: 5.4, maxScore: 6, lateness: { points: 0.6 } });
    expect(viewOf(0)).toEqual(viewOf(1));
  });
});

describe('a deadline', () => {
  test.each([
    ['2027-02-01', '2027-02-01T23:59:59'],
    ['2027-02-01 9:05', '2027-02-01T09:05:59'],
    ['2027-02-01T23:59:00.000Z', '2027-02-01T23:59:00Z'],
    ['2027/2/1 23:59:00 +0530', '2027-02-01T23:59:00+05:30'],
    ['2027-02-01 23:59:00 UTC-5', '2027-02-01T23:59:00-05:00'],
    ['Monday, 1 February 2027, 12:10 AM', '2027-02-01T00:10:59'],
    ['Feb 1, 2027 at 11:59pm', '2027-02-01T23:59:59'],
    ['01.02.2027 12:00', '2027-02-01T12:00:59'],
    ['2/13/2027', '2027-02-13T23:59:59'],
    ['13/2/2027', '2027-02-13T23:59:59'],
  ])('written as %s is %s', (text, time) => {
    expect(parseTime(text, 'end')).toBe(time);
  });

  test.each([
    ['due: 2/3/2027 10:00Z', /line 8: due: .* could be 2027-02-03 or 2027-03-02/],
    ['due: 2027-02-30T10:00Z', /is not a date and time/],
    ['due: 2027-02-01 25:00Z', /is not a date and time/],
    ['due: 2027-02-01 23:59 EST', /is not a date and time/],
    ['due: 2027-02-01 23:59', /needs an offset/],
    ['due: 2027-02-01\ntimeZone: Boston', /line 9: timeZone: It must be the name of a time zone/],
    ['late: { percentPerDay: 10 }', /late: It needs "due"/],
  ])('is refused as %s', (keys, message) => {
    expect(() => score(FULL, keys)).toThrow(message);
  });
});
