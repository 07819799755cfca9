// A call that a test makes, against the result that it expects.
import type { CallReport } from '#sandbox';
import { Data } from '#syscalls';
import { PID_OF, type ResultExpectation } from '../assignment/call-schema.js';
import type { TextExpectation } from '../assignment/expectations.js';
import { isMapping } from '../assignment/values.js';
import type { Problem } from '../results.js';
import { withoutVaryingNumbers } from './evidence.js';
import { checkText, type Pids } from './text-check.js';

/** A call's arguments or expected result, with a number for each <pid:NAME> that is known. */
export function withPidsIn<T>(value: T, pids: Pids): T {
  if (typeof value === 'string') {
    const pid = pids.get(PID_OF.exec(value)?.[1] ?? '');
    return (pid === undefined ? value : Number(pid)) as T;
  }
  if (Array.isArray(value)) {
    return value.map((item: unknown) => withPidsIn(item, pids)) as T;
  }
  const isPlain = isMapping(value) && !ArrayBuffer.isView(value) && !(value instanceof RegExp);
  return isPlain
    ? (Object.fromEntries(
        Object.entries(value).map(([key, each]) => [key, withPidsIn(each, pids)]),
      ) as T)
    : value;
}

function show(value: unknown): string {
  return JSON.stringify(value ?? null, (_key, each: unknown) =>
    typeof each === 'bigint' ? String(each) : each,
  ).replaceAll('"', '');
}

/** A mapping need only have the fields that are expected of it. */
function compare(name: string, actual: unknown, expected: unknown, pids: Pids): Problem[] {
  if (actual instanceof Data) {
    return checkText(`Its ${name}`, actual.bytes, expected as TextExpectation, pids);
  }
  const isSameList =
    Array.isArray(expected) && Array.isArray(actual) && actual.length === expected.length;
  if (isSameList || (isMapping(expected) && isMapping(actual))) {
    return Object.entries(expected).flatMap(([key, each]) =>
      compare(name ? `${name}.${key}` : key, (actual as Record<string, unknown>)[key], each, pids),
    );
  }
  return show(actual) === show(expected)
    ? []
    : [
        {
          message: `Its ${name} had to be ${show(expected)}, and was ${show(actual).slice(0, 200)}.`,
        },
      ];
}

/** Unless the expectation says otherwise, the call must have returned, with success. */
export function checkCall(report: CallReport, expected: ResultExpectation, pids: Pids): Problem[] {
  const { state, errno = null, ...fields } = withPidsIn(expected, pids);
  const subject = `The test's own call ${withoutVaryingNumbers(report.trace)}`;

  if (state === undefined ? report.state === 'BLOCKED' : report.state !== state) {
    return [
      {
        message: `${subject} ${state === undefined ? 'never returned' : `had to be ${show(state)}`}.`,
      },
    ];
  }
  if (report.errno !== errno && !(errno === null && fields.ret === '-1')) {
    return [
      { message: `${subject} had to ${errno === null ? 'succeed' : `fail with ${show(errno)}`}.` },
    ];
  }
  return compare('', report, fields, pids).map((problem) => ({
    ...problem,
    message: `${subject} was wrong. ${problem.message}`,
  }));
}
