// The Test Anything Protocol. Lines that are not TAP, such as a student's own output, are passed over.
import { Parser, type Result } from 'tap-parser';
import type { ReportedCase } from './reported-case.js';

/** Check describes a case as "FILE:GROUP:NAME: MESSAGE", of which only the middle is the same when it fails. */
const CHECK_CASE =
  /^(?<file>[^\s:]+\.(?:c|cc|cpp|cxx|h|check)|\(null\)):(?<group>[^:]*):(?<name>\w+): (?<message>.*)$/s;

/** Comments that belong to the protocol, or that the parser adds. */
const OWN_COMMENT = /^# (Subtest\b|test count\()/;

/** A student's output that has no line end, so that a result follows on its line. A subtest's indent is kept. */
const OUTPUT_BEFORE_RESULT = /^(?![ \t#]|(?:not )?ok\b).+?(?=(?: {4})*(?:not )?ok \d+ - )/gm;

function diagnosisOf({ diag }: Result): string {
  const { message, error } = (diag ?? {}) as Record<string, unknown>;
  return [message, error].find((each) => typeof each === 'string') ?? '';
}

function caseOf(point: Result, number: number): ReportedCase {
  const { ok, skip, todo, name, fullname, closingTestPoint } = point;
  const status = skip || (todo && !ok) ? 'skipped' : ok ? 'passed' : 'failed';
  const check = CHECK_CASE.exec(name)?.groups;
  if (check) {
    const full = `${check.group}:${check.name}`;
    return {
      name: full,
      aliases: [check.name ?? '', `${check.file}:${full}`],
      status,
      message: check.message ?? '',
    };
  }
  return {
    name: name === '' ? `${fullname} ${point.id || number}`.trim() : fullname,
    aliases: [name],
    status,
    message: typeof skip === 'string' ? skip : diagnosisOf(point),
    isGroup: closingTestPoint,
  };
}

export function parseTap(text: string): ReportedCase[] {
  const cases: ReportedCase[] = [];
  let last: ReportedCase | undefined;
  const parser = new Parser();
  parser.on('result', (point: Result) => cases.push((last = caseOf(point, cases.length + 1))));
  parser.on('plan', () => (last = undefined));
  parser.on('comment', (comment: string) => {
    if (last?.status === 'failed' && !OWN_COMMENT.test(comment)) {
      last.message += `\n${comment.slice(1).trim()}`;
    }
  });
  // The parser stops for good at any line end but "\n" and "\r\n".
  parser.end(text.replace(/\r\n?|[\u2028\u2029]/g, '\n').replace(OUTPUT_BEFORE_RESULT, ''));
  return cases;
}
