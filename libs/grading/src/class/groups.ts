// A table of groups: a row for each member, as an LMS exports it, or a row for each group.
import { badInput } from '#errors';
import { quote } from '../intake/wording.js';
import { cleanId, isPersonColumn, type Person, personReader } from './people.js';
import type { Roster } from './roster.js';
import { checkWidths, parseTable, simplified, type Table, type TableFile } from './table.js';

/** Matched against simplified column names, the better first. */
const GROUP_COLUMNS = [/^(group|team)(name)?$/, /^(canvas)?(group|team)(code|id|number|no)$/];
const MEMBER_COLUMN = /^((group|team)?(member|partner)s?(ids?)?\d*|(student|id)(s|\d+))$/;

export interface Member extends Person {
  /** The table and line, for messages. */
  readonly location: string;
}

export interface Group {
  readonly name: string;
  readonly members: readonly Member[];
}

function isKnown(column: string): boolean {
  return (
    isPersonColumn(column) || [...GROUP_COLUMNS, MEMBER_COLUMN].some((form) => form.test(column))
  );
}

/** Spaces part ids, as in "s01 s02", and not the words of a name. */
function membersIn(cell: string): Person[] {
  const isId = (word: string): boolean => /[\d@]/.test(word) || word === word.toLowerCase();
  return cell
    .split(/[;,|\n]/)
    .flatMap((part) => (part.split(/\s+/).every(isId) ? part.split(/\s+/) : part))
    .map(cleanId)
    .filter(Boolean)
    .map((label) => ({ label, ids: [label] }));
}

function memberReader(table: Table): (cells: readonly string[]) => Person[] {
  const columns = table.header.map(simplified);
  if (columns.some((column) => MEMBER_COLUMN.test(column))) {
    // A list of members with no quotes around it runs on past the last column.
    const isMember = (index: number): boolean =>
      MEMBER_COLUMN.test(columns[index] || (columns.findLast(Boolean) ?? ''));
    return (cells) => cells.filter((_, index) => isMember(index)).flatMap(membersIn);
  }
  if (!columns.some(isPersonColumn)) {
    throw badInput(`${table.path} has no column "members", "id", "username", "email" or "name".`);
  }
  checkWidths(table);
  const read = personReader(table.header);
  return (cells) => [read(cells)].filter(({ label }) => label !== '');
}

function groupsIn(table: Table, column: number): Group[] {
  const read = memberReader(table);
  const groups = new Map<string, { name: string; members: Member[] }>();
  for (const { cells, line } of table.rows) {
    const name = cells[column]?.trim() ?? '';
    // Punctuation counts only between digits: "Owls." is "Owls", but "1.1" is not "11".
    const key =
      name
        .split(/(?<=\d)[^\p{L}\d]+(?=\d)/u)
        .map(simplified)
        .join(' ') || name;
    const group = groups.get(key) ?? { name, members: [] };
    const location = `${table.path}, line ${line}`;
    group.members.push(...read(cells).map((person) => ({ ...person, location })));
    groups.set(key, group);
  }
  // An LMS lists those who are in no group too.
  groups.delete('');
  return [...groups.values()];
}

export function parseGroups(file: TableFile): Group[] {
  const table = parseTable(file, isKnown, '"group", and "members" or "id"');
  const columns = table.header.map(simplified);
  const column = GROUP_COLUMNS.map((form) => columns.findIndex((each) => form.test(each))).find(
    (index) => index >= 0,
  );
  if (column === undefined) {
    throw badInput(
      `${file.path} has no column "group" or "team". It has ${table.header.map(quote).join(', ')}.`,
    );
  }
  return groupsIn(table, column);
}

/** The worksheet of a team assignment in Moodle has everyone's group. For any other roster it is -1. */
export function teamColumnOf({ system, table }: Roster): number {
  return system === 'moodle' ? table.header.map(simplified).indexOf('group') : -1;
}

export function groupsOfRoster(roster: Roster): Group[] {
  const column = teamColumnOf(roster);
  return column < 0 ? [] : groupsIn(roster.table, column);
}
