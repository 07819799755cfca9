// The output of Unity, the test framework for C, and of its fixture extension when that is run with -v.
import { stripVTControlCharacters } from 'node:util';
import type { ReportedCase } from './reported-case.js';

const VERDICT = String.raw`(?<verdict>PASS|FAIL|IGNORE)\b:? ?(?<message>.*)`;
const FIXTURE = String.raw`(?:IGNORE_)?(?<name>TEST\((?<group>\w+), (?<test>\w+)\))`;

/** A student's own output may come first on the line. */
const FORMS = [
  // "TEST(stack, pops) PASS", or "TEST(stack, pops)stack.c:9::FAIL: Expected 1 Was 2"
  String.raw`${FIXTURE}(?: |:|.*?:\d+::)${VERDICT}`,
  // "stack.c:9:test_pops:FAIL: Expected 1 Was 2"
  String.raw`:\d+:(?<name>\w+(?:\(.*?\))?):${VERDICT}`,
].map((form) => new RegExp(form));

const STATUSES = { PASS: 'passed', FAIL: 'failed', IGNORE: 'skipped' } as const;

export function parseUnity(text: string): ReportedCase[] {
  const cases: ReportedCase[] = [];
  /** The fixture prints a case's name before it runs, so output can push the verdict to a later line. */
  let started = '';
  for (const line of stripVTControlCharacters(text).split(/\r?\n/)) {
    const found = FORMS.map((form) => form.exec(line) ?? form.exec(started + line)).find(Boolean);
    const { name, group, test, verdict, message = '' } = found?.groups ?? {};
    started = found ? '' : (new RegExp(FIXTURE).exec(line)?.[0] ?? started);
    if (name !== undefined) {
      const aliases = test === undefined ? [] : [test, `${group}.${test}`];
      cases.push({ name, aliases, status: STATUSES[verdict as 'PASS'], message });
    }
  }
  return cases;
}
