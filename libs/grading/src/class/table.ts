// A table of people as an LMS or a spreadsheet saves it.
import { readFileSync, statSync } from 'node:fs';
import { CsvError, type Info, parse } from 'csv-parse/sync';
import { badInput, messageOf } from '#errors';
import { textOf } from '../intake/text.js';

const MAX_TABLE_BYTES = 16 * 1024 * 1024;
const MAX_ROWS_ABOVE_HEADER = 20;
const DELIMITERS = [',', ';', '\t'];

/** Of .xlsx and .ods, and of .xls. */
const WORKBOOK_SIGNATURES = ['PK\x03\x04', '\xd0\xcf\x11\xe0'];

export interface TableFile {
  readonly path: string;
  readonly data: Buffer;
}

export interface TableRow {
  readonly line: number;
  /** As they were written, spaces and all. */
  readonly cells: readonly string[];
}

export interface Table extends TableFile {
  readonly delimiter: string;
  readonly header: readonly string[];
  readonly rows: readonly TableRow[];
}

/** Text without what varies in the way that people write it: case, accents, spaces and punctuation. */
export function simplified(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function readTableFile(path: string): TableFile {
  try {
    if (statSync(path).size > MAX_TABLE_BYTES) {
      throw new Error(`It is larger than ${MAX_TABLE_BYTES / 2 ** 20} MiB.`);
    }
    return { path, data: readFileSync(path) };
  } catch (error) {
    throw badInput(`${path} cannot be read: ${messageOf(error)}`);
  }
}

function rowsOf({ path, data }: TableFile, delimiter: string, count?: number): TableRow[] {
  try {
    const records = parse(data, {
      ...{ delimiter, to: count ?? -1, info: true, ltrim: true },
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      skip_records_with_empty_values: true,
    }) as unknown as { record: string[]; info: Info }[];
    return records.map(({ record, info }) => ({ line: info.lines, cells: record }));
  } catch (error) {
    throw error instanceof CsvError ? badInput(`${path} is not a table. ${error.message}.`) : error;
  }
}

/** The header is the row near the top that has the most of the columns that `isKnown` takes. */
export function parseTable(
  file: TableFile,
  isKnown: (column: string) => boolean,
  expected: string,
  mayBeEmpty: boolean = false,
): Table {
  if (WORKBOOK_SIGNATURES.includes(file.data.toString('latin1', 0, 4))) {
    throw badInput(`${file.path} is a spreadsheet's own file. Save it as CSV UTF-8.`);
  }

  // Given UTF-16, the parser would trim half of a space and garble the rest of the cell.
  const utf8 = { ...file, data: Buffer.from(textOf(file.data).text, 'latin1') };
  const [best] = DELIMITERS.flatMap((delimiter) =>
    topRowsOf(utf8, delimiter).map(({ cells }, index) => {
      const known = cells.filter((cell) => isKnown(simplified(cell))).length;
      return { delimiter, index, header: cells, known };
    }),
  ).sort((one, other) => other.known - one.known || other.header.length - one.header.length);
  if (!best?.known) {
    throw badInput(`${file.path} has no row of column names with ${expected}.`);
  }

  const rows = rowsOf(utf8, best.delimiter).slice(best.index);
  const garbled = rows.find(({ cells }) => cells.some((cell) => cell.includes('\ufffd')));
  if (garbled) {
    throw badInput(`${file.path}, line ${garbled.line}: It is not UTF-8. Save it as CSV UTF-8.`);
  }
  if (rows.length === 1 && !mayBeEmpty) {
    throw badInput(`${file.path} has column names, and no rows.`);
  }
  return { ...file, delimiter: best.delimiter, header: best.header, rows: rows.slice(1) };
}

/** With the wrong delimiter a table's quotes need not pair up. */
function topRowsOf(file: TableFile, delimiter: string): TableRow[] {
  for (const count of [MAX_ROWS_ABOVE_HEADER + 1, 1]) {
    try {
      return rowsOf(file, delimiter, count);
    } catch {
      continue;
    }
  }
  return [];
}

/** A row with more cells than there are columns has them in the wrong ones. */
export function checkWidths({ path, header, rows }: Table): void {
  const long = rows.find(({ cells }) => cells.slice(header.length).some((cell) => cell.trim()));
  if (long) {
    throw badInput(
      `${path}, line ${long.line}: It has ${long.cells.length} cells, and there are ${header.length} columns. Put quotes around a cell that holds the separator.`,
    );
  }
}
