// From an assignment as it was written to one that can be graded, or to its mistakes by line.
import { posix } from 'node:path';
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
} from 'yaml';
import type { z } from 'zod';
import { badInput, messageOf } from '#errors';
import { decodeYaml } from '#text';
import type { Outline } from '../results.js';
import type { PlainFile, FileRequirements } from '../submission.js';
import { deadlineOf } from './deadline.js';
import { OSTEP_FOLDER } from './ostep-folder.js';
import { programsOf } from './programs.js';
import { type Assignment, assignment, type Test } from './schema.js';
import { type AssignmentFiles, withFiles } from './values.js';

export const MAX_SOURCE_BYTES = 1 << 20;

const MAX_ALIASES = 2000;
const MISTAKES_LISTED = 10;

const KINDS: Readonly<Record<string, string>> = {
  object: 'keys and values',
  record: 'keys and values',
  array: 'a list',
  string: 'text',
};

/** All that an assignment consists of, to send or to store. */
export interface Bundle {
  /** The YAML as it was written. Undefined for a bare OSTEP folder, which is then "tests". */
  readonly source: Buffer | undefined;
  /** By their paths from the YAML's folder. */
  readonly files: readonly PlainFile[];
}

interface Written {
  readonly tests?: readonly Readonly<Record<string, unknown>>[];
  readonly ostep?: unknown;
}

/** Where the deepest part of the path that is written begins. */
function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  let node: unknown = document.contents;
  let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
  for (const key of path) {
    node = isAlias(node) ? node.resolve(document) : node;
    const pair = isMap(node)
      ? node.items.find((each) => isScalar(each.key) && each.key.value === key)
      : undefined;
    node = isSeq(node) ? node.items[key as number] : pair?.value;
    const located = pair?.key ?? node;
    offset = isNode(located) ? (located.range?.[0] ?? offset) : offset;
  }
  return offset;
}

function describeIssue(issue: z.core.$ZodIssue): string {
  if (issue.input === undefined && issue.code !== 'custom') {
    return 'It is missing.';
  }
  return issue.code === 'invalid_type' && issue.expected in KINDS
    ? `It must be ${KINDS[issue.expected]}.`
    : issue.message;
}

function nameOf(path: readonly PropertyKey[]): string {
  const name = path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key).slice(0, 80)}`))
    .join('');
  return name && `${name.slice(1)}: `;
}

function check(
  value: unknown,
  files: AssignmentFiles,
  locationOf: (path: readonly PropertyKey[]) => string,
): Assignment {
  const { data, error } = withFiles(files, () =>
    assignment.safeParse(value, { reportInput: true }),
  );
  if (data) {
    return data;
  }
  const lines = error.issues
    .slice(0, MISTAKES_LISTED)
    .map((issue) => `${locationOf(issue.path)}${nameOf(issue.path)}${describeIssue(issue)}`);
  const more = error.issues.length - lines.length;
  throw badInput([...lines, ...(more > 0 ? [`And ${more} more.`] : [])].join('\n'));
}

/** `locationOf` gives the start of a message about a key. */
function readYaml(
  source: Buffer,
  fileName: string,
): { value: unknown; locationOf: (path: readonly PropertyKey[]) => string } {
  const text = source.length > MAX_SOURCE_BYTES ? undefined : decodeYaml(source);
  if (text === undefined) {
    throw badInput(
      `${fileName} must be UTF-8 or UTF-16, and have at most ${MAX_SOURCE_BYTES} bytes. Save it as UTF-8, and keep large data in files beside it.`,
    );
  }

  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    schema: 'failsafe',
  });
  const lineAt = (offset: number): string =>
    `${fileName}, line ${lineCounter.linePos(offset).line}: `;
  const [error] = document.errors;
  if (error) {
    // Text that is copied from a web page has these, and they look like spaces.
    const noBreak = text.search(/^[ -]*\u00a0|:\u00a0/m);
    const hint =
      noBreak < 0
        ? ''
        : `\n${lineAt(noBreak)}It has a no-break space, which YAML does not take for a space.`;
    throw badInput(`${lineAt(error.pos[0])}This is not valid YAML. ${error.message}${hint}`);
  }

  // Taken as absent, "stdout:" would be a check that is silently not made.
  visit(document, {
    Pair(_key, { key, value }) {
      if (
        isScalar(key) &&
        (!value || (isScalar(value) && value.type === 'PLAIN' && value.source === ''))
      ) {
        throw badInput(
          `${lineAt(key.range?.[0] ?? 0)}${key.source} has no value. Write "" for empty text, or leave it out.`,
        );
      }
    },
  });

  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (problem) {
    throw badInput(`${fileName} is not valid YAML. ${messageOf(problem)}`);
  }
  return { value: value ?? {}, locationOf: (path) => lineAt(offsetOf(document, path)) };
}

export function parseSource(source: Buffer, files: AssignmentFiles, fileName: string): Assignment {
  const { value, locationOf } = readYaml(source, fileName);
  return check(value, files, locationOf);
}

/** The plain data of an assignment that has been checked, with every scalar as text. */
export function valueOf(source: Buffer): Written {
  return readYaml(source, 'The assignment').value as Written;
}

/** A bare folder of OSTEP's tests is named after the programs that they run. */
export function parseOstep(files: AssignmentFiles): Assignment {
  const parsed = check({ name: 'OSTEP tests', ostep: OSTEP_FOLDER }, files, () => '');
  const names = programsOf(parsed).executed.filter((path) => /^\w[\w-]*$/.test(path));
  return { ...parsed, name: names.join(', ').slice(0, 200) || parsed.name };
}

export function parseAssignment({ source, files }: Bundle): Assignment {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const assignmentFiles: AssignmentFiles = {
    find(path) {
      const file = byPath.get(path);
      const prefix = path === '.' ? '' : `${path}/`;
      const found = file
        ? [{ ...file, path: '' }]
        : files
            .filter((each) => each.path.startsWith(prefix))
            .map((each) => ({ ...each, path: each.path.slice(prefix.length) }));
      if (found.length === 0) {
        throw new Error(`"${path}" is not among the assignment's files.`);
      }
      return found;
    },
  };
  return source
    ? parseSource(source, assignmentFiles, 'The assignment')
    : parseOstep(assignmentFiles);
}

/** In the order in which they run, which has OSTEP's last. */
export function testsOf({
  tests,
  ostep,
}: Assignment): Pick<
  Test,
  'name' | 'points' | 'extraCredit' | 'penalty' | 'visibility' | 'hint'
>[] {
  return [...tests, ...(ostep?.cases.map(({ name }) => ({ ...ostep, name })) ?? [])];
}

export function outlineOf(assignment: Assignment): Outline {
  return {
    name: assignment.name,
    tests: testsOf(assignment).map(
      ({ name, visibility, extraCredit, penalty, points = penalty === undefined ? 1 : 0 }) => ({
        name,
        maxScore: extraCredit ? 0 : points,
        ...(extraCredit && { extraCredit: points }),
        ...(penalty !== undefined && { penalty }),
        visibility,
      }),
    ),
    deadline: deadlineOf(assignment),
  };
}

export function wantedBy(assignment: Assignment): FileRequirements {
  const { required, optional, provide, build, ostep } = assignment;
  const provided = [
    ...provide.map(({ path }) => path),
    ...(ostep?.files.map(({ path }) => `${OSTEP_FOLDER}/${path}`) ?? []),
  ];
  const named = [...required, ...optional];
  const built = build === undefined ? programsOf(assignment).toBuild : [];
  const made = built.filter((path) => !named.includes(path));
  // They tell which of a submission's folders is the one with the work.
  const sources = required.length === 0 ? made.map((path) => `${posix.basename(path)}.c`) : [];
  return {
    required,
    optional: [...new Set([...optional, ...sources])],
    provided,
    isBuilt:
      [assignment, ...assignment.tests].some((each) => each.build !== undefined) || made.length > 0,
  };
}
