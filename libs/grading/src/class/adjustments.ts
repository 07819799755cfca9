// The --adjust table: extensions, regrades and manual points, and which students they are for.
import { badInput, messageOf } from '#errors';
import { nearest } from '#text';
import { listOf, quote } from '../intake/wording.js';
import type { Adjustment, Deadline } from '../results.js';
import { inZone, parseTime } from '../times.js';
import type { ClassRow } from './class-list.js';
import { Directory, isPersonColumn, type Person, personReader } from './people.js';
import { checkWidths, parseTable, simplified, type Table, type TableFile } from './table.js';

const MAX_POINTS = 1_000_000;
const LONGEST_REASON = 2000;
const MAX_FOR_SUBMISSION = 100;

const COLUMNS = ['points', 'score', 'due', 'submitted', 'reason'] as const;
/** A student can have only one of each. */
const REPLACING = ['score', 'due', 'submittedAt'] as const;

type Column = (typeof COLUMNS)[number];

export interface AdjustmentRow {
  /** The table and line, for messages. */
  readonly location: string;
  readonly person: Person;
  readonly adjustment: Adjustment;
}

function isKnown(column: string): boolean {
  return isPersonColumn(column) || COLUMNS.includes(column as Column);
}

/** A spreadsheet may write a decimal comma, an exponent, a typographic minus, or a quote before the sign. */
function numberIn(cell: string, least: number, delimiter: string): number {
  const text = cell
    .normalize('NFKC')
    .replace(/^'/, '')
    .replace(/^[−–]/, '-')
    .replace(/^([+-]) /, '$1');
  const isAmbiguous =
    /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text) && text.includes(delimiter === ';' ? '.' : ',');
  if (isAmbiguous) {
    throw new Error(
      `${quote(cell)} could have a decimal mark or a separator of thousands. Write it with fewer digits after the mark, or with no mark.`,
    );
  }
  const value = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(text)
    ? Number(text.replace(',', '.'))
    : NaN;
  if (!(value >= least && value <= MAX_POINTS)) {
    throw new Error(`${quote(cell)} is not a number from ${least} to ${MAX_POINTS}.`);
  }
  return value;
}

/** It gets the offset of the deadline's zone. */
function timeIn(text: string, fill: 'start' | 'end', deadline: Deadline | undefined): string {
  if (!deadline) {
    throw new Error('The assignment has no "due", so a time would change nothing.');
  }
  return inZone(parseTime(text, fill), deadline.timeZone);
}

/** The same checks as for a table, on adjustments that come through the API. */
export function checkAdjustments(
  given: readonly { [Key in keyof Adjustment]?: Adjustment[Key] | null }[],
  deadline: Deadline | undefined,
): Adjustment[] {
  if (given.length > MAX_FOR_SUBMISSION) {
    throw badInput(`There may be ${MAX_FOR_SUBMISSION} adjustments.`);
  }
  return given.map(({ points, score, due, submittedAt, reason }, index) => {
    try {
      return {
        points: typeof points === 'number' ? numberIn(String(points), -MAX_POINTS, ',') : undefined,
        score: typeof score === 'number' ? numberIn(String(score), 0, ',') : undefined,
        due: typeof due === 'string' ? timeIn(due, 'end', deadline) : undefined,
        submittedAt:
          typeof submittedAt === 'string' ? timeIn(submittedAt, 'start', deadline) : undefined,
        reason: (reason ?? '').slice(0, LONGEST_REASON),
      };
    } catch (error) {
      throw badInput(`adjustments[${index}]: ${messageOf(error)}`);
    }
  });
}

/** A column that is misspelt or doubled would otherwise be passed over in silence. */
function checkColumns({ path, header }: Table): void {
  const columns = header.map(simplified);
  for (const [index, column] of columns.entries()) {
    const meant = isKnown(column)
      ? undefined
      : nearest(
          column,
          COLUMNS.filter((each) => !columns.includes(each)),
        );
    if (meant) {
      throw badInput(
        `${path} has a column ${quote(header[index] ?? '')}. Did you mean "${meant}"?`,
      );
    }
    if (COLUMNS.includes(column as Column) && columns.indexOf(column) < index) {
      throw badInput(`${path} has two columns called "${column}".`);
    }
  }
  if (!columns.some(isPersonColumn) || !COLUMNS.some((each) => columns.includes(each))) {
    throw badInput(
      `${path} needs a column "id", and any of ${listOf(COLUMNS)}. It has ${listOf(header)}.`,
    );
  }
}

export function parseAdjustments(file: TableFile, deadline: Deadline | undefined): AdjustmentRow[] {
  const table = parseTable(file, isKnown, '"id", and "points", "score" or "due"', true);
  checkColumns(table);
  checkWidths(table);
  const columns = table.header.map(simplified);
  const readPerson = personReader(table.header);

  return table.rows.flatMap(({ line, cells }) => {
    const location = `${table.path}, line ${line}`;
    const read = <T>(column: Column, parse: (cell: string) => T): T | undefined => {
      const cell = cells[columns.indexOf(column)]?.trim();
      try {
        return cell ? parse(cell) : undefined;
      } catch (error) {
        throw badInput(`${location}: ${column}: ${messageOf(error)}`);
      }
    };
    const adjustment = {
      points: read('points', (cell) => numberIn(cell, -MAX_POINTS, table.delimiter)),
      score: read('score', (cell) => numberIn(cell, 0, table.delimiter)),
      due: read('due', (cell) => timeIn(cell, 'end', deadline)),
      submittedAt: read('submitted', (cell) => timeIn(cell, 'start', deadline)),
      reason: read('reason', (cell) => cell.slice(0, LONGEST_REASON)) ?? '',
    };
    const person = readPerson(cells);
    const isEmpty = Object.values(adjustment).every((value) => (value ?? '') === '');
    if (!isEmpty && person.label === '') {
      throw badInput(`${location}: It has no id.`);
    }
    return isEmpty ? [] : { location, person, adjustment };
  });
}

/** Gives a function that finds the rows that an adjustment is for: one student's, or a whole group's. */
function rowFinder(
  rows: readonly ClassRow[],
): (person: Person) => { found: ClassRow[]; isGroup: boolean } {
  const byPerson = new Map(
    rows.map((row): [Person, ClassRow] => {
      const ids = [row.id, row.student?.lmsId ?? '', ...(row.person?.ids ?? [])].filter(Boolean);
      return [{ ids, name: row.name ?? row.id, label: row.id }, row];
    }),
  );
  const directory = new Directory([...byPerson.keys()]);
  const rowsOf = (people: readonly Person[]): ClassRow[] =>
    people.flatMap((each) => byPerson.get(each) ?? []);

  return ({ ids, label }) => {
    const exact = rows.filter(({ id }) => id === label);
    const own = exact.length > 0 ? exact : rowsOf(directory.withId(ids));
    const members = rows.filter(
      ({ group, submission }) =>
        submission === label || (group && simplified(group) === simplified(label)),
    );
    const isGroup = own.length === 0 && members.length > 0;
    return {
      found: own.length > 0 ? own : isGroup ? members : rowsOf(directory.withName(label)),
      isGroup,
    };
  };
}

/**
 * Each row's adjustments, with its group's before its own. An id that matches nobody is only a problem to report,
 * since that student may come in a later run.
 */
export function assignAdjustments(
  table: readonly AdjustmentRow[],
  rows: readonly ClassRow[],
): { adjustments: Map<ClassRow, Adjustment[]>; problems: string[] } {
  const find = rowFinder(rows);
  const adjustments = new Map<ClassRow, Adjustment[]>();
  const problems: string[] = [];
  const earlier = new Map<string, string>();
  const matches = table.map((each) => ({ ...each, ...find(each.person) }));

  for (const { location, person, adjustment, found, isGroup } of matches.toSorted(
    (one, other) => Number(other.isGroup) - Number(one.isGroup),
  )) {
    if (found.length !== 1 && !isGroup) {
      const whom = found.length === 0 ? 'nobody' : listOf(found.map(({ id }) => id));
      problems.push(
        `${location}: ${quote(person.label)} matches ${whom}, so this row changes no grade.`,
      );
      continue;
    }
    for (const name of REPLACING.filter((each) => adjustment[each] !== undefined)) {
      const key = JSON.stringify([name, isGroup, found[0]?.id]);
      if (earlier.has(key)) {
        throw badInput(
          `${location}: ${quote(person.label)} already has a "${name.replace('At', '')}" from ${earlier.get(key)}. Keep one.`,
        );
      }
      earlier.set(key, location);
    }
    found.forEach((row) => adjustments.set(row, [...(adjustments.get(row) ?? []), adjustment]));
  }
  return { adjustments, problems };
}
