// What a program left behind, against `noFindings` and `ignoreFindings`.
import { posix } from 'node:path';
import { type CommandResult, describeFinding, type Finding, WORK } from '#sandbox';
import type { Expectation, FindingFilter } from '../assignment/expectations.js';
import { withoutVaryingNumbers } from './evidence.js';

const MAX_LISTED = 5;

function isCovered({ kind, fd, path }: Finding, filter: FindingFilter): boolean {
  const file = path && posix.resolve(WORK, path.replace(/ \(deleted\)$/, ''));
  return (
    (filter.kind ?? kind) === kind &&
    (filter.fd ?? fd) === fd &&
    (!filter.path || (!!file && filter.path.test(file)))
  );
}

export function forbiddenFindings(
  result: CommandResult,
  { noFindings, ignoreFindings = [] }: Expectation,
): Finding[] {
  return (noFindings ? result.findings : []).filter(
    (finding) =>
      noFindings?.includes(finding.kind) &&
      !ignoreFindings.some((each) => isCovered(finding, each)),
  );
}

export function checkFindings(result: CommandResult, expected: Expectation): string[] {
  const found = forbiddenFindings(result, expected);
  return found.length === 0 && expected.noFindings && result.findingsTruncated
    ? ['It made too many calls for what it left behind to be checked.']
    : found.slice(0, MAX_LISTED).map((finding) => withoutVaryingNumbers(describeFinding(finding)));
}
