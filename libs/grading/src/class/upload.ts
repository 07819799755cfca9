// upload.csv: the roster with one column filled in, by the rules of the LMS that will import it.
import { badInput } from '#errors';
import { listOf, quote } from '../intake/wording.js';
import { rounded } from '../reports/numbers.js';
import { csvLine } from '../reports/tables.js';
import { isPersonColumn, type Person } from './people.js';
import type { Roster } from './roster.js';
import { simplified, type TableRow } from './table.js';

/** What Canvas, Blackboard and Brightspace put after an assignment's name. */
const DECORATION = / \(\d+\)$| ?\[[^[]*]( ?\|\d+)?$| Points Grade( ?<.*>)?$/i;
const MAXIMUM_IN_HEADER = /(?:\[[^[:]+: ?|MaxPoints:)(\d+(?:[.,]\d+)?)/i;

/** Canvas passes over a column whose name holds one of these. */
const CANVAS_TOTALS = /(Current|Final) (Score|Points|Grade)|Override (Score|Grade)/;

export interface Grade {
  readonly score: number;
  readonly maxScore: number;
}

/** A separator that is followed by another is one of thousands. */
function numberIn(cell = ''): number {
  return Number(
    cell
      .normalize('NFKC')
      .replace(/[.,](?=.*[.,])/g, '')
      .replace(',', '.'),
  );
}

function findColumn({ table, system }: Roster, assignment: string, given?: string): number {
  const { header, path } = table;
  const name = given ?? (system === 'moodle' ? 'Grade' : assignment);
  const titles = header.map((each) => each.trim());
  const short = titles.map((title) => title.normalize('NFKC').replace(DECORATION, ''));
  const [found = []] = [
    titles.map((title) => title === name),
    short.map((title) => title === name),
    titles.map((title) => simplified(title) === simplified(name)),
    short.map((title) => simplified(title) === simplified(name)),
  ]
    .map((fits) => fits.flatMap((isFit, index) => (isFit && titles[index] ? index : [])))
    .filter((indexes) => indexes.length > 0);

  const [index = -1] = found;
  if (found.length > 1) {
    const names = listOf(found.map((each) => titles[each] ?? ''));
    throw badInput(
      `${path} has several columns like ${quote(name)}: ${names}. Name one with --column.`,
    );
  }
  if (index < 0 && system === 'moodle') {
    throw badInput(
      `${path} has no column ${quote(name)}. Name Moodle's column of grades with --column.`,
    );
  }
  const title = titles[index] ?? name;
  if (isPersonColumn(simplified(title)) || (system === 'canvas' && CANVAS_TOTALS.test(title))) {
    throw badInput(
      `Grades cannot be imported from a column called ${quote(title)}. Name another with --column.`,
    );
  }
  return index;
}

export class Upload {
  /** What the instructor should know before importing it. */
  readonly warnings: string[] = [];

  private readonly isNew: boolean;
  private readonly index: number;
  private readonly title: string;
  private readonly pointsRow: TableRow | undefined;

  constructor(
    private readonly roster: Roster,
    private readonly assignment: { readonly name: string; readonly maxScore: number },
    column: string | undefined,
  ) {
    const { table, system, people } = roster;
    const found = findColumn(roster, assignment.name, column);
    const name = column ?? assignment.name;
    const end = table.header.map(simplified).indexOf('endoflineindicator');
    const newTitle =
      system === 'brightspace' && !DECORATION.test(name)
        ? `${name} Points Grade <Numeric MaxPoints:${assignment.maxScore}>`
        : name;

    this.isNew = found < 0;
    this.index = this.isNew ? (end < 0 ? table.header.length : end) : found;
    this.title = table.header[found] ?? newTitle;
    this.pointsRow = table.rows.find(
      ({ cells }) =>
        system === 'canvas' && cells.some((cell) => simplified(cell) === 'pointspossible'),
    );

    const [maximum] = people.map(({ row }) => this.maximumFor(row));
    if (this.isNew && (system !== undefined || column !== undefined)) {
      this.warnings.push(
        `The roster has no column ${quote(name)}, so upload.csv adds one. To fill another, name it with --column.`,
      );
    } else if (maximum !== undefined && maximum !== assignment.maxScore) {
      this.warnings.push(
        `The roster's column ${quote(this.title)} is out of ${maximum} and the assignment out of ${assignment.maxScore}, so the grades in upload.csv are scaled to ${maximum}.`,
      );
    }
  }

  /** Where there is no grade a cell stays as it was, since Canvas takes an empty one for an order to erase. */
  text(grades: ReadonlyMap<Person, Grade>): string {
    const { table, system, people } = this.roster;
    const hasDecimalCommas = table.rows.some(({ cells }) =>
      cells.some((cell) => /^\d+,\d\d?$/.test(cell)),
    );
    const written = (value: number): string =>
      String(rounded(value, 4)).replace('.', hasDecimalCommas ? ',' : '.');

    const values = new Map<TableRow | undefined, string>();
    if (this.isNew) {
      values.set(this.pointsRow, written(this.assignment.maxScore));
    }
    for (const person of people) {
      const grade = grades.get(person);
      if (grade) {
        // An outdated result may be out of another maximum than the rest of its column.
        const maximum = this.maximumFor(person.row) ?? this.assignment.maxScore;
        const scale = maximum / grade.maxScore || 1;
        values.set(person.row, written(grade.score && grade.score * scale));
      }
    }

    // Every LMS takes commas, and only Canvas finds out by itself that a file has semicolons.
    const keepsDelimiter = system === undefined || (system === 'canvas' && table.delimiter === ';');
    const line = (cells: readonly string[], value: string | undefined): string => {
      const filled = table.header.map((_, index) => cells[index] ?? '');
      const own = this.isNew ? '' : (filled[this.index] ?? '');
      filled.splice(this.index, this.isNew ? 0 : 1, value ?? own);
      return csvLine(filled, keepsDelimiter ? table.delimiter : ',');
    };

    const hasByteOrderMark = [0xef, 0xfe, 0xff].includes(table.data[0] ?? 0);
    return [
      hasByteOrderMark ? '\ufeff' : '',
      line(table.header, this.title),
      ...table.rows.map((row) => line(row.cells, values.get(row))),
    ].join('');
  }

  /** What the column is out of, if the roster says. */
  private maximumFor(own: TableRow): number | undefined {
    const { table, system } = this.roster;
    const columns = table.header.map(simplified);
    // A worksheet in another language has it right after the grade, as one in English does.
    const inWorksheet = columns.includes('identifier')
      ? columns.findIndex((column) => column === 'maximumgrade' || column === 'scale')
      : this.index + 1;
    const [row, index] = system === 'moodle' ? [own, inWorksheet] : [this.pointsRow, this.index];
    const cell = this.isNew ? '' : (row?.cells[index] ?? MAXIMUM_IN_HEADER.exec(this.title)?.[1]);

    const maximum = numberIn(cell);
    if (!Number.isFinite(maximum) || maximum < 0) {
      throw badInput(
        `${table.path}, line ${row?.line}: The column ${quote(this.title)} is out of ${quote(cell ?? '')}, which is not a number of points.`,
      );
    }
    return maximum || undefined;
  }
}
