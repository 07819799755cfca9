import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { listClass } from './class-list.js';
import { parseRoster } from './roster.js';
import { readStudents } from './student-list.js';

const folder = mkdtempSync(join(tmpdir(), 'callbox-roster-'));
afterAll(() => rmSync(folder, { recursive: true }));

function studentsOf(text, known = []) {
  writeFileSync(join(folder, 'roster.csv'), text);
  return readStudents(join(folder, 'roster.csv'), known);
}

const CANVAS =
  'Student,ID,SIS User ID,SIS Login ID,Section\n    Points Possible,,,,\n"Lee, Ann",11,901,alee,A\n"Lee, Ann",12,902,,A\n';

test.each([
  ['Canvas', CANVAS, ['alee', '12']],
  ['Canvas, with numbers as pandas saves them', CANVAS.replace(',11,', ',11.0,'), ['alee', '12']],
  [
    'Moodle',
    'Identifier,Full name,Email address,Grade\nParticipant 7,Ann Lee,a@x.edu,\nParticipant 8,Ann Lee,,\n',
    ['a@x.edu', 'Participant 8'],
  ],
  [
    'Blackboard',
    'Last Name,First Name,Username,Student ID,Last Access\nLee,Ann,alee,1,\nLee,Ann,alee2,2,\n',
    ['alee', 'alee2'],
  ],
  [
    'Brightspace',
    'OrgDefinedId,Username,End-of-Line Indicator\n#1,#alee,#\n#2,#bo,#\n',
    ['alee', 'bo'],
  ],
  ['names alone', 'name\nAnn Lee\n李明\n', ['Ann Lee', '李明']],
])(
  'the ids chosen from a roster of %s lead back to the same rows when attempts are pulled',
  (_, text, ids) => {
    expect(studentsOf(text).map(({ id }) => id)).toEqual(ids);

    const roster = parseRoster({ path: 'roster.csv', data: Buffer.from(text) });
    const { rows, problems } = listClass(
      ids.map((id) => ({ id })),
      roster,
      [],
    );
    expect(problems).toEqual([]);
    expect(ids.map((id) => rows.find((row) => row.id === id).person)).toEqual(roster.people);
  },
);

test('a student keeps their id when the roster has other columns, or a spreadsheet has dropped its zeros', () => {
  const known = studentsOf('id\n0011\n902\n');
  expect(studentsOf(CANVAS, known).map(({ id }) => id)).toEqual(['0011', '902']);
});

test('two rows with one id are refused with their lines', () => {
  expect(() => studentsOf('id,name\nann,Ann\nbob,Bob\nAnn,Anna\n')).toThrow(
    'line 2: "ann" is also on line 4',
  );
});

test("a renumbered roster is refused, since it would give one student another's link, but a new name is not", () => {
  const known = studentsOf('id,name\n1,Ann\n2,Cy\n');
  expect(() => studentsOf('id,name\n1,Ann\n2,Bob\n3,Cy\n', known)).toThrow(
    'line 4: "Cy" had the id "2"',
  );
  expect(studentsOf('id,name\n1,Anna\n2,Cy\n3,Cy\n', known)).toHaveLength(3);
});
