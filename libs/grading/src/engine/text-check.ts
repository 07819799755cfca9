// Comparing bytes with what was expected of them. Texts here are latin1 strings: a character for a byte.
import { quote } from '#syscalls';
import type { TextExpectation } from '../assignment/expectations.js';
import type { Problem } from '../results.js';
import { withCpuLimit } from './cpu-limit.js';
import { excerptOf } from './evidence.js';

const PATTERN_MS = 500;
const QUOTED_BYTES = 60;
const QUOTED_BEFORE = 20;
const PID = /<pid(?::([^<>\n]{1,64}))?>/;

/** The pid of each program that has been started, and each <pid:NAME> that has been seen. */
export type Pids = Map<string, string>;

const WHITESPACE = {
  exact: (text: string) => text,
  trailing: (text: string) => text.split('\n').map(trimEnd).join('\n'),
  collapse: (text: string) =>
    text
      .split('\n')
      .map((line) =>
        line
          .split(/[ \t\r\f\v]+/)
          .filter(Boolean)
          .join(' '),
      )
      .filter(Boolean)
      .join('\n'),
  ignore: (text: string) => text.replace(/[ \t\r\n\f\v]+/g, ''),
};

/** A regular expression for this would take quadratic time on a long run of spaces. */
function trimEnd(text: string): string {
  let end = text.length;
  while (end > 0 && ' \t\r\n\f\v'.includes(text.charAt(end - 1))) {
    end--;
  }
  return text.slice(0, end);
}

export function search(pattern: RegExp, text: string): RegExpExecArray | null {
  const message = `The pattern ${String(pattern).slice(0, 200)} takes too long on this output.`;
  return withCpuLimit(PATTERN_MS, message, () => pattern.exec(text));
}

function plain(bytes: Buffer, { whitespace = 'exact', ignoreCase }: TextExpectation): string {
  const text = (ignoreCase ? Buffer.from(bytes.toString().toLowerCase()) : bytes).toString(
    'latin1',
  );
  return WHITESPACE[whitespace](text);
}

function whole(text: string, { whitespace, anyOrder }: TextExpectation): string {
  const trimmed = whitespace === 'trailing' ? trimEnd(text) : text;
  const [, body = '', end = ''] = trimmed.endsWith('\n')
    ? [null, trimmed.slice(0, -1), '\n']
    : [null, trimmed];
  return anyOrder ? body.split('\n').sort().join('\n') + end : trimmed;
}

/** `expected`, with the numbers that `actual` has from `start` on in place of its <pid>s, as far as they fit. */
function withPids(expected: string, actual: string, start: number, pids: Pids): string {
  const [first = '', ...rest] = expected.split(PID);
  let filled = first;
  for (let index = 0; index < rest.length; index += 2) {
    const name = rest[index];
    const at = start + filled.length;
    const found = actual.startsWith(filled, start)
      ? /^\d+/.exec(actual.slice(at, at + 12))?.[0]
      : undefined;
    const pid = (name && pids.get(name)) ?? found;
    if (name && pid) {
      pids.set(name, pid);
    }
    filled += (pid ?? '<pid>') + rest[index + 1];
  }
  return filled;
}

function holds(actual: string, part: string, pids: Pids | undefined): boolean {
  const [first = '', ...rest] = pids ? part.split(PID) : [part];
  if (!pids || rest.length === 0) {
    return actual.includes(part);
  }
  const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const source = rest.map((piece, index) =>
    index % 2 === 0 ? `(?<!\\d)${pids.get(piece) ?? '\\d+'}(?!\\d)` : literal(piece),
  );
  const found = search(new RegExp(literal(first) + source.join('')), actual);
  return (
    found !== null && actual.startsWith(withPids(part, actual, found.index, pids), found.index)
  );
}

/** For `anyOrder`, where lines cannot be paired by position: replaces each line with the <pid> line that it matches. */
function maskPids(actual: string, expected: string, pids: Pids): string {
  const lines = expected.split('\n');
  const plainLines = new Map<string, number>();
  lines.forEach((line) => plainLines.set(line, (plainLines.get(line) ?? 0) + 1));

  // The most specific lines come first, or "<pid>" would take the line that "<pid:main>" needs.
  const freedomOf = (line: string): number => withPids(line, '', 0, pids).split('<pid>').length;
  const waiting = lines
    .filter((line) => PID.test(line))
    .sort((left, right) => freedomOf(left) - freedomOf(right));

  const masked = actual.split('\n').map((line, index) => {
    const wanted = plainLines.get(line) ?? 0;
    if (wanted > 0) {
      plainLines.set(line, wanted - 1);
    }
    if (wanted > 0 || index >= lines.length) {
      return line;
    }
    const at = waiting.findIndex((each) => withPids(each, line, 0, new Map(pids)) === line);
    return at < 0 ? line : (waiting.splice(at, 1)[0] as string);
  });
  return masked.join('\n');
}

/** From the start of the line that `around` is in, unless that is far back. */
function quoted(text: string, around: number = 0): string {
  const lineStart = text.slice(0, around).lastIndexOf('\n') + 1;
  const from = Math.max(lineStart, around - QUOTED_BEFORE);
  const shown = Buffer.from(text.slice(from, from + QUOTED_BYTES + 1), 'latin1');
  return `${from > lineStart ? '...' : ''}${quote(shown, QUOTED_BYTES)}`;
}

function checkWhole(
  subject: string,
  bytes: Buffer,
  equals: Buffer,
  rules: TextExpectation,
  pids: Pids,
): Problem[] {
  const [printed, wanted] = [plain(bytes, rules), plain(equals, rules)];
  // Printing the placeholder itself is not printing a pid.
  const given = rules.pids ? printed.replace(new RegExp(PID, 'g'), '<not a number>') : printed;
  const actual = whole(rules.pids && rules.anyOrder ? maskPids(given, wanted, pids) : given, rules);
  const expected =
    rules.pids && !rules.anyOrder
      ? withPids(whole(wanted, rules), actual, 0, pids)
      : whole(wanted, rules);
  if (actual === expected) {
    return [];
  }

  let at = 0;
  let line = 1;
  for (; actual[at] === expected[at]; at++) {
    line += actual[at] === '\n' ? 1 : 0;
  }
  const forgiven = [
    (rules.whitespace ?? 'exact') !== 'exact' && 'white space',
    rules.ignoreCase && 'case',
    rules.anyOrder && 'the order of lines',
  ].filter(Boolean);
  const manner = forgiven.length > 0 ? ` (apart from ${forgiven.join(' and ')})` : '';
  return [
    {
      message: `${subject} differs${manner} at line ${line}: expected ${quoted(expected, at)}, but got ${quoted(actual, at)}.`,
      expected: excerptOf(Buffer.from(expected, 'latin1'), at),
      actual: excerptOf(Buffer.from(actual, 'latin1'), at),
      difference: { expected: at, actual: at },
    },
  ];
}

/** As in most other languages, $ also matches before a final newline. */
function isMatched(
  pattern: RegExp,
  bytes: Buffer,
  { ignoreCase, whitespace = 'exact' }: TextExpectation,
): boolean {
  const text = Buffer.from(WHITESPACE[whitespace](bytes.toString('latin1')), 'latin1').toString();
  const used =
    ignoreCase && !pattern.ignoreCase ? new RegExp(pattern, `${pattern.flags}i`) : pattern;
  return (
    search(used, text) !== null || (text.endsWith('\n') && search(used, text.slice(0, -1)) !== null)
  );
}

/** `subject` begins a sentence, as in "stdout". */
export function checkText(
  subject: string,
  bytes: Buffer,
  rules: TextExpectation,
  pids: Pids,
): Problem[] {
  const { equals, contains = [], lacks = [], matches } = rules;
  const problems =
    equals && !(bytes.equals(equals) && !rules.pids)
      ? checkWhole(subject, bytes, equals, rules, pids)
      : [];
  const text = contains.length + lacks.length > 0 ? plain(bytes, rules) : '';
  const has = (part: Buffer): boolean =>
    holds(text, plain(part, rules), rules.pids ? pids : undefined);
  const report = (
    relation: NonNullable<Problem['relation']>,
    words: string,
    wanted: Buffer,
    focus: number = 0,
  ): void => {
    problems.push({
      message: `${subject} ${words} ${quoted(wanted.toString('latin1'))}.`,
      relation,
      expected: excerptOf(wanted),
      actual: excerptOf(bytes, focus),
    });
  };

  contains
    .filter((part) => !has(part))
    .forEach((part) => report('contains', 'does not contain', part));
  lacks
    .filter(has)
    .forEach((part) => report('lacks', 'must not contain', part, bytes.indexOf(part)));
  if (matches && !isMatched(matches, bytes, rules)) {
    report('matches', 'does not match', Buffer.from(matches.source));
  }
  return problems;
}
