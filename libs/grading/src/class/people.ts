// Who a table's rows are, and finding one of them by id or by name.
import type { Identity } from '../submission.js';
import { simplified } from './table.js';

/** These are matched against simplified column names. Of id columns, earlier kinds are easier to read. */
const ID_COLUMNS = [
  /^id$/,
  /^((github)?username|user|login|(sis)?loginid|netid|andrewid|uniqname|uni)$/,
  /^(student)?e?mail(address)?$/,
  /^(sis|canvas|student|user|orgdefined|integration|university|campus|lms|s|u|p)+(id|number|no)$/,
  /^(idnumber|(roster)?identifier|matrikelnummer)$/,
];
const FULL_NAME = /^(student|(full|student|sortable)?name)$/;
const FIRST_NAME = /^(first|given)name$/;
const LAST_NAME = /^(last|family|sur)name$/;

export interface Person extends Identity {
  /** What their row is called if they have no submission of their own. */
  readonly label: string;
  /** Their id in the LMS that made the roster. */
  readonly lmsId?: string | undefined;
}

export function isPersonColumn(column: string): boolean {
  return [...ID_COLUMNS, FULL_NAME, FIRST_NAME, LAST_NAME].some((form) => form.test(column));
}

/** Brightspace puts a # before an id, and a spreadsheet's user a quote. */
export function cleanId(cell: string | undefined): string {
  return (cell ?? '').trim().replace(/^[#']/, '');
}

/** Gives a function that reads a row of a table with this header. */
export function personReader(header: readonly string[]): (cells: readonly string[]) => Person {
  const columns = header.map(simplified);
  const find = (form: RegExp): number[] =>
    columns.flatMap((column, index) => (form.test(column) ? index : []));
  const idColumns = ID_COLUMNS.flatMap(find);
  const halves = [FIRST_NAME, LAST_NAME].flatMap((form) => find(form).slice(0, 1));
  const nameColumns = halves.length === 2 ? halves : [...find(FULL_NAME), ...halves].slice(0, 1);

  return (cells) => {
    const ids = idColumns.map((index) => cleanId(cells[index])).filter(Boolean);
    const name = nameColumns
      .map((index) => cells[index]?.trim() ?? '')
      .join(' ')
      .trim();
    return { ids, name: name || undefined, label: ids[0] ?? name };
  };
}

export function wordsOf(name: string): string[] {
  return name
    .split(/[\s,_]+/)
    .map(simplified)
    .filter(Boolean);
}

/** A spreadsheet drops a number's leading zeros, and may give it decimals. */
function idKey(id: string): string {
  return id
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^0*(\d+)(\.0+)?$/, '$1');
}

function userOf(key: string): string {
  return key.replace(/@.*/, '');
}

/** "Lee, Ann" is also "Ann Lee", and Canvas's "leeann". */
function nameKeys(name: string): string[] {
  const words = wordsOf(name);
  return words.map((_, at) => [...words.slice(at), ...words.slice(0, at)].join(''));
}

/** Each search gives everyone who fits, so that the caller never has to guess among them. */
export class Directory {
  private readonly index = new Map<string, Set<Person>>();

  constructor(people: readonly Person[] = []) {
    people.forEach((person) => this.add(person));
  }

  /** `identity` may be another table's way to refer to the same person. */
  add(person: Person, { ids, name }: Identity = person): void {
    const keys = [
      ...ids.map(idKey).flatMap((id) => [`id ${id}`, `user ${userOf(id)}`]),
      ...nameKeys(name ?? '').map((key) => `name ${key}`),
      ...(person.lmsId ? [`lms ${idKey(person.lmsId)}`] : []),
    ];
    keys.forEach((key) => this.index.set(key, (this.index.get(key) ?? new Set()).add(person)));
  }

  withLmsId(id: string): Person[] {
    return this.get([`lms ${idKey(id)}`]);
  }

  /** Where no id is the same, ann@example.edu is the user ann, but not ann@example.org. */
  withId(ids: readonly string[]): Person[] {
    const keys = ids.map(idKey);
    const same = this.get(keys.map((id) => `id ${id}`));
    const users = keys.map((id) => (id.includes('@') ? `id ${userOf(id)}` : `user ${id}`));
    return same.length > 0 ? same : this.get(users);
  }

  withName(name: string): Person[] {
    return this.get([`name ${simplified(name)}`]);
  }

  private get(keys: readonly string[]): Person[] {
    return [...new Set(keys.flatMap((key) => [...(this.index.get(key) ?? [])]))];
  }
}
