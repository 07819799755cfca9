// A gradebook export, or any table with ids: who is in the class.
import { badInput } from '#errors';
import type { Student } from '../results.js';
import { parseTime } from '../times.js';
import { cleanId, isPersonColumn, type Person, personReader } from './people.js';
import {
  checkWidths,
  parseTable,
  simplified,
  type Table,
  type TableFile,
  type TableRow,
} from './table.js';

/** The simplified labels of rows that are nobody. */
const NOT_A_PERSON = /^(pointspossible|total|sum|average|mean|median|)$/;

export interface Enrolled extends Person {
  readonly row: TableRow;
}

export interface Roster {
  readonly table: Table;
  readonly system: Student['system'] | undefined;
  readonly people: readonly Enrolled[];
}

function systemOf({ header, rows }: Table): Roster['system'] {
  const columns = header.map(simplified);
  const has = (...names: string[]): boolean => names.every((name) => columns.includes(name));
  // In any language, a worksheet's row starts like "Participant 7", and has a maximum like "100.00".
  const isTranslatedWorksheet =
    header.length >= 7 &&
    rows.every(
      ({ cells }) =>
        /^\D{8,}\d+$/.test(cells[0] ?? '') && cells.some((cell) => /^\d+[.,]00$/.test(cell)),
    );

  if (has('id', 'section') && (has('student') || has('lastname', 'firstname', 'sisloginid'))) {
    return 'canvas';
  }
  if (has('endoflineindicator')) {
    return 'brightspace';
  }
  if (has('username') && (has('lastaccess') || header.some((name) => /]\s*\|\d+\s*$/.test(name)))) {
    return 'blackboard';
  }
  return has('identifier', 'grade') || isTranslatedWorksheet ? 'moodle' : undefined;
}

/** Someone who sent nothing gets the id that their submission would have had. */
function enrolledOf(table: Table, system: Roster['system']): Enrolled[] {
  const read = personReader(table.header);
  const columns = table.header.map(simplified);

  return table.rows.flatMap((row): Enrolled | [] => {
    const person = { ...read(row.cells), row };
    const cell = (column: string): string => cleanId(row.cells[columns.indexOf(column)]);
    const { name, label } = person;
    if ([label, name ?? ''].every((text) => NOT_A_PERSON.test(simplified(text)))) {
      return [];
    }
    switch (system) {
      case 'canvas':
        return { ...person, lmsId: cell('id'), label: simplified(name ?? '') || label };
      case 'moodle': {
        const participant = cell('identifier') || cleanId(row.cells[0]);
        return { ...person, lmsId: /\d+$/.exec(participant)?.[0], label: name ?? participant };
      }
      case 'blackboard':
        return { ...person, lmsId: cell('username') };
      case 'brightspace':
        return { ...person, label: name ?? label };
      default:
        return person;
    }
  });
}

/** Moodle's download has no times, but its grading worksheet does. Undefined if it is "-", or not in English. */
export function worksheetTime(
  { table, people }: Roster,
  person: Person | undefined,
): string | undefined {
  const column = table.header.map(simplified).indexOf('lastmodifiedsubmission');
  try {
    return parseTime(people.find((each) => each === person)?.row.cells[column] ?? '', 'start');
  } catch {
    return undefined;
  }
}

export function parseRoster(file: TableFile): Roster {
  const table = parseTable(file, isPersonColumn, '"id", "username", "email" or "name"');
  checkWidths(table);
  const system = systemOf(table);
  const people = enrolledOf(table, system);
  if (people.length === 0) {
    throw badInput(`${file.path} has nobody with an id or a name.`);
  }
  return { table, system, people };
}
