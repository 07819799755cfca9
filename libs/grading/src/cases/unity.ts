// The output of Unity, the test framework for C, and of its fixture extension when that is run with -v.
// A student's own output may come before any verdict, on the same line.
import { stripVTControlCharacters } from 'node:util';
import type { ReportedCase } from './reported-case.js';

/** "stack.c:9:test_pops:FAIL: Expected 1 Was 2". The fixture leaves out the name that it has already printed. */
const VERDICT = /:\d+:(?<name>\w+\(.*?\)|[^:]*):(?<verdict>PASS|FAIL|IGNORE)\b:? ?(?<message>.*)/;

/** The fixture prints "TEST(stack, pops)" before a case runs, and " PASS" after it if it passes. */
const FIXTURE_NAME = /TEST\((?<group>\w+), (?<test>\w+)\)/;
const FIXTURE_PASS = / (?<verdict>PASS)(?: \(\d+ ms\))?$/;

const STATUSES = { PASS: 'passed', FAIL: 'failed', IGNORE: 'skipped' } as const;

function caseOf(name: string, { verdict, message = '' }: Record<string, string>): ReportedCase {
  const { group, test } = FIXTURE_NAME.exec(name)?.groups ?? {};
  const aliases = test === undefined ? [] : [test, `${group}.${test}`];
  return { name, aliases, status: STATUSES[verdict as 'PASS'], message };
}

export function parseUnity(text: string): ReportedCase[] {
  const cases: ReportedCase[] = [];
  /** The fixture's latest case. Its last verdict counts, since a student's own line may end in " PASS" too. */
  let started: { name: string; index: number } | undefined;
  for (const line of stripVTControlCharacters(text).split(/\r?\n/)) {
    const found = VERDICT.exec(line) ?? FIXTURE_PASS.exec(line);
    const name = FIXTURE_NAME.exec(line.slice(0, found?.index))?.[0];
    started = name === undefined ? started : { name, index: cases.length };
    if (found?.groups?.name) {
      cases.push(caseOf(found.groups.name, found.groups));
      started = undefined;
    } else if (found?.groups && started) {
      cases[started.index] = caseOf(started.name, found.groups);
    }
  }
  return cases;
}
