// The students that an assignment is published to. The server knows each by one id from the roster. It is chosen
// so that matching.ts finds the same person again when their attempts are pulled.
import { badInput } from '#errors';
import { quote } from '../intake/wording.js';
import { Directory, type Person } from './people.js';
import { type Enrolled, parseRoster, type Roster } from './roster.js';
import { readTableFile, simplified } from './table.js';

const MAX_CELL_LENGTH = 200;

export interface ListedStudent {
  readonly id: string;
  readonly name: string | null;
  readonly email: string | null;
}

function peopleCalled(directory: Directory, id: string): Person[] {
  const found = directory.withId([id]);
  return found.length > 0 ? found : directory.withName(id);
}

/** The best comes first. Canvas's first id is a number that nobody knows, so a login goes before it. */
function possibleIds({ ids, name }: Enrolled, { system }: Roster): string[] {
  const readable = system === 'canvas' ? ids.filter((id) => /\p{L}/u.test(id)) : [];
  return ids.length > 0 ? [...readable, ...ids] : [name ?? ''];
}

function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}

function isSameName(one: ListedStudent, other: ListedStudent): boolean {
  return simplified(one.name ?? '') === simplified(other.name ?? '');
}

/**
 * Where ids are only the numbers of rows, adding a student would give others' links and work to the wrong people.
 * The sign of that is a name that has moved to another id, while its old id has another name.
 */
function checkNotRenumbered(
  students: readonly ListedStudent[],
  known: readonly ListedStudent[],
  locationOf: (index: number) => string,
): void {
  const byId = new Map(students.map((student) => [student.id, student]));
  for (const earlier of known) {
    const holder = byId.get(earlier.id);
    const index =
      earlier.name && holder?.name && !isSameName(holder, earlier)
        ? students.findIndex((each) => isSameName(each, earlier))
        : -1;
    const moved = students[index];
    if (moved && !known.some((each) => each.id === moved.id && isSameName(each, moved))) {
      throw badInput(
        `${locationOf(index)}: ${quote(earlier.name ?? '')} had the id ${quote(earlier.id)}, which is now ${quote(holder?.name ?? '')}'s. Links and attempts belong to ids, so give each student the id that they had.`,
      );
    }
  }
}

/** Someone who is among `known` keeps that id, even if this roster has other columns than the last one. */
export function readStudents(path: string, known: readonly ListedStudent[]): ListedStudent[] {
  const roster = parseRoster(readTableFile(path));
  const directory = new Directory(roster.people);
  const knownIds = new Set(known.map(({ id }) => id));
  const earlierIds = new Map<Person | undefined, string>();
  for (const { id } of known) {
    const found = peopleCalled(directory, id);
    earlierIds.set(found.length === 1 ? found[0] : undefined, id);
  }

  const locationOf = (index: number): string => `${path}, line ${roster.people[index]?.row.line}`;
  const students = roster.people.map((person, index) => {
    const location = locationOf(index);
    const possible = possibleIds(person, roster).map(oneLine);
    const unique = possible.filter((id) => peopleCalled(directory, id).length === 1);
    const id = unique.find((each) => knownIds.has(each)) ?? earlierIds.get(person) ?? unique[0];
    if (id === undefined) {
      const [first = ''] = possible;
      const other = peopleCalled(directory, first).find((each) => each !== person) as
        Enrolled | undefined;
      throw badInput(
        `${location}: ${quote(first)} is also on line ${other?.row.line}. Each student needs one row, with an id of their own.`,
      );
    }

    const student = {
      id,
      name: oneLine(person.name ?? '') || null,
      email: person.ids.find((cell) => /^\S+@\S+$/.test(cell)) ?? null,
    };
    if (Object.values(student).some((text) => (text ?? '').length > MAX_CELL_LENGTH)) {
      throw badInput(
        `${location}: An id, a name or an email address may have ${MAX_CELL_LENGTH} characters.`,
      );
    }
    return student;
  });
  checkNotRenumbered(students, known, locationOf);
  return students;
}
