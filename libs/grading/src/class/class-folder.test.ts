// From downloads and tables to reports. No sandbox is needed: a file's text is its score.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import { outlineOf, parseAssignment, wantedBy } from '../assignment/parse.js';
import { findSubmissions } from '../intake/find.js';
import { sourceOf } from '../intake/tree.js';
import { listZip } from '../intake/zip.js';
import { ungraded } from '../ungraded.js';
import { ClassFolder } from './class-folder.js';
import { gradeClass } from './grade-class.js';

const root = mkdtempSync(join(tmpdir(), 'callbox-class-'));
afterAll(() => rmSync(root, { recursive: true }));

const HW = 'name: HW 1\nrequired: [a.c]\ntests: [{ name: runs, points: 10, run: ./a }]';

function folderOf(files) {
  const folder = mkdtempSync(join(root, 'in-'));
  for (const [path, data] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), typeof data === 'number' ? String(data) : data);
  }
  return folder;
}

/** Gives a function that grades a download, each time into the same output folder. */
function course() {
  const out = join(mkdtempSync(join(root, 'out-')), 'grades');
  const read = (path) => readFileSync(join(out, path), 'utf8');

  return async (files, { source = HW, roster, groups, adjust, ...flags } = {}) => {
    const bundle = { source: Buffer.from(source), files: [] };
    const assignment = parseAssignment(bundle);
    const [warnings, graded] = [[], []];
    const grade = async (submitted, options) => {
      const text = String(submitted.files[0].data);
      const status = text === 'error' ? 'error' : 'graded';
      const blank = ungraded(outlineOf(assignment), options, { status, message: '' });
      const earned = (test) => ({ ...test, status: 'failed', fraction: text / test.maxScore });
      graded.push(options.id);
      return status === 'error' ? blank : { ...blank, tests: blank.tests.map(earned) };
    };

    const fileOf = (data) => data && join(folderOf({ 'table.csv': data }), 'table.csv');
    const options = {
      ...flags,
      roster: fileOf(roster),
      groups: fileOf(groups),
      adjust: fileOf(adjust),
    };
    const folder = await ClassFolder.open(out, assignment, options, (text) => warnings.push(text));
    const wanted = wantedBy(assignment);
    const found = await findSubmissions(folderOf(files), { single: false, wanted });
    const submissions = folder.select(found.submissions);
    folder.claim();
    const setup = await gradeClass({ fingerprint: '', grade }, submissions, {
      ...{ bundle, journal: folder.journal, jobs: 1, resumes: !flags.fresh && !flags.only },
      ...{
        signal: new AbortController().signal,
        onResult: () => undefined,
        replacesGrades: flags.fresh,
      },
    });
    await folder.writeReports({ graded: submissions, setup }, { formats: [], release: 'none' });

    const rows = JSON.parse(read('results.json')).submissions;
    const zip = await listZip(sourceOf(readFileSync(join(out, 'feedback.zip'))), 100);
    return {
      ...{ out, read, graded, rows, warnings: warnings.join('\n') },
      scores: Object.fromEntries(rows.map(({ id, score }) => [id, score])),
      feedback: zip.map(({ name }) => name),
      upload: () => read('upload.csv').split('\r\n').slice(0, -1),
    };
  };
}

describe('an output folder', () => {
  test('adds up over runs, until --fresh starts over', async () => {
    const grade = course();
    await grade({ 'ann/a.c': 1, 'bo/a.c': 2 });
    const late = await grade({ 'bo/a.c': 5, 'cy/a.c': 3 });

    expect([late.scores, late.warnings]).toEqual([{ ann: 1, bo: 5, cy: 3 }, '']);
    expect(late.feedback).toEqual(['ann.html', 'bo.html', 'cy.html']);

    const fresh = await grade({ 'cy/a.c': 3 }, { fresh: true });
    expect([fresh.scores, fresh.graded]).toEqual([{ cy: 3 }, ['cy']]);
    expect(readdirSync(join(fresh.out, 'students'))).toEqual(['cy.html']);
  });

  test('marks what an earlier assignment graded, and keeps its scores under their own tests', async () => {
    const grade = course();
    await grade({ 'ann/a.c': 1, 'bo/a.c': 2 });
    const source = HW.replace(
      '[{ name: runs,',
      '[{ name: new, run: b }, { name: runs, visibility: hidden,',
    );
    const { read, rows, warnings } = await grade({ 'bo/a.c': 2 }, { source });

    expect(rows.map(({ outdated }) => outdated)).toEqual([true, undefined]);
    expect(read('grades.csv')).toContain('\nann,graded,1,10,,1,,,students/ann.html,outdated\r');
    expect(read('index.html')).toMatch(/ann<\/a>.*outdated/);
    expect(read('students/ann.html')).not.toContain('runs');
    expect(warnings).toContain('"ann" are from before a change');
  });

  test('keeps a grade when the regrade ends in an error, and tries again the next time', async () => {
    const grade = course();
    await grade({ 'ann/a.c': 7 });

    for (let run = 0; run < 2; run++) {
      const { rows, graded } = await grade({ 'ann/a.c': 'error' });
      expect([rows, graded]).toMatchObject([
        [{ status: 'graded', score: 7, outdated: true }],
        ['ann'],
      ]);
    }
    expect((await grade({ 'ann/a.c': 'error' }, { fresh: true })).scores).toEqual({ ann: null });
  });

  test('is refused to another assignment, by its name or by its tests and files', async () => {
    const grade = course();
    const { read } = await grade({ 'ann/a.c': 1 });
    const before = read('results.json');

    for (const source of [
      HW.replace('1', '2'),
      HW.replace('a.c', 'b.c').replace('runs', 'sorts'),
    ]) {
      for (const fresh of [false, true]) {
        await expect(grade({ 'bo/a.c': 2 }, { source, fresh })).rejects.toThrow(
          'another assignment',
        );
      }
    }
    expect(read('results.json')).toBe(before);
  });

  test('whose saved results are gone is not written over', async () => {
    const grade = course();
    rmSync(join((await grade({ 'ann/a.c': 1 })).out, '.callbox'), { recursive: true });

    await expect(grade({ 'bo/a.c': 2 })).rejects.toThrow('--fresh');
  });

  test('keeps a report that was edited, and says where', async () => {
    const grade = course();
    const { out } = await grade({ 'ann/a.c': 1, 'bo/a.c': 2 });
    const names = ['grades.csv', 'students/ann.html', 'students/bo.html'];
    names.forEach((name) => writeFileSync(join(out, name), `my ${name}`));
    const { read, warnings } = await grade({ 'ann/a.c': 1 }, { fresh: true });

    expect(names.map((name) => read(`replaced/1/${name}`))).toEqual(
      names.map((name) => `my ${name}`),
    );
    expect(warnings).toMatch(
      /edited "students\/ann.html", "grades.csv" and "students\/bo.html".*replaced\/1/,
    );
    expect((await grade({ 'ann/a.c': 4 })).warnings).toBe('');
  });

  test('tells namesakes apart over runs, and keeps the later attempt unless --only asks', async () => {
    const grade = course();
    await grade({ 'lee_12_900_a.c': 1 });
    expect((await grade({ 'lee_13_901_a.c': 2 })).scores).toEqual({ lee: 1, lee_13: 2 });
    const both = await grade({ 'lee_12_950_a.c': 3, 'lee_13_901_a.c': 2 });
    expect([both.scores, both.graded]).toEqual([{ lee: 3, lee_13: 2 }, ['lee']]);

    const older = { 'lee_12_900_a.c': 1, 'lee_13_960_a.c': 7 };
    expect((await grade(older, { only: ['12'] })).scores).toEqual({ lee: 1, lee_13: 2 });
    await grade({ 'lee_12_950_a.c': 3 });
    expect(await grade(older)).toMatchObject({
      scores: { lee: 3, lee_13: 7 },
      warnings: expect.stringContaining('later attempt is already graded for "lee"'),
    });
  });

  test('loses nothing to two runs at once', async () => {
    const grade = course();
    await Promise.all([grade({ 'ann/a.c': 1 }), grade({ 'bo/a.c': 2 })]);

    expect(await grade({ 'cy/a.c': 3 })).toMatchObject({ scores: { ann: 1, bo: 2 }, warnings: '' });
  });
});

describe('upload.csv', () => {
  const CANVAS = [
    'Student,ID,SIS User ID,SIS Login ID,Section,Quiz (5),HW 1 (77),Current Score',
    ',,,,,,Manual Posting,',
    'Points Possible,,,,,5.00,10.00,(read only)',
    '"Lee, Ann",101,102,alee,A,-1.00,,80.00',
    '"Lee, Ann",102,555,alee2,A,4.00,3.00,',
    '"Ek, Bo",103,556,bek,A,,EX,',
    '=cmd|x,104,557,cmd,A,,,',
  ];

  test('for Canvas goes by its ids, and changes no other cell but to defuse a formula', async () => {
    const grade = course();
    const files = { 'leeann_102_900_a.c': 7.5, 'gone_555_901_a.c': 9 };
    const first = await grade(files, { roster: CANVAS.join('\n') });

    expect(first.upload()).toEqual([
      ...CANVAS.slice(0, 4),
      '"Lee, Ann",102,555,alee2,A,4.00,7.5,',
      CANVAS[5],
      "'=cmd|x,104,557,cmd,A,,,",
    ]);
    expect(first.scores).toEqual({
      cmdx: null,
      ekbo: null,
      gone: 9,
      leeann: 7.5,
      leeann_101: null,
    });
    expect(first.rows[1]).toMatchObject({ status: 'not_submitted', name: 'Ek, Bo', page: null });
    expect(first.warnings).toBe(
      '"gone" matches nobody on the roster, so upload.csv lacks its grade.',
    );
    expect(first.read('index.html')).toMatch(/matches nobody[^]*No submission[^]*Ek, Bo/);
    expect(first.read('grades.csv')).toContain(",'=cmd|x\r");

    const late = await grade({ 'ekbo_LATE_103_902_a.c': 0 });
    expect(late.upload().slice(4, 6)).toEqual([first.upload()[4], '"Ek, Bo",103,556,bek,A,,0,']);
  });

  test('for Canvas gains a column with its points, and never fills one that Canvas passes over', async () => {
    const [files, roster] = [{ 'leeann_101_900_a.c': 4 }, CANVAS.join('\n')];
    const { upload, warnings } = await course()(files, { roster, column: 'Lab' });

    expect(upload().map((line) => line.split(',').at(-1))).toEqual([
      'Lab',
      '',
      '10',
      '4',
      '',
      '',
      '',
    ]);
    expect(warnings).toContain('no column "Lab"');
    for (const column of ['Current Score', 'ID']) {
      await expect(course()(files, { roster, column })).rejects.toThrow('cannot be imported');
    }
  });

  const WORKSHEET = [
    '\ufeffIdentifier,Full name,Group,Grade,Maximum Grade,Last modified (grade)',
    'Participant 7,Ann_Marie Lee,Team 2,,100.00,-',
    'Participant 8,Bo Ek,Team 2,,100.00,-',
    'Participant 17,Cy Oh,Team 5,,100.00,-',
    'Participant 18,Di Wu,Default group,,100.00,-',
  ];

  test("for Moodle is scaled to its maximum, and a group's id is never taken for a participant's", async () => {
    const files = {
      'Team 2_18_assignsubmission_file/a.c': 7,
      'Team 9_17_assignsubmission_file/a.c': 1,
      'Default group_assignsubmission_file/a.c': 10,
    };
    const { upload, feedback, warnings } = await course()(files, { roster: WORKSHEET.join('\n') });

    expect(upload()).toEqual(
      ['', '70', '70', '', '100'].map((grade, at) => WORKSHEET[at].replace(',,', `,${grade},`)),
    );
    expect(feedback).toEqual([
      expect.stringMatching(/^Di_Wu~/),
      'Team 2_18_assignsubmission_file_feedback.html',
      'Team 9_17_assignsubmission_file_feedback.html',
    ]);
    expect(warnings).toMatch(/scaled to 100[^]*"Team 9" matches nobody/);
  });

  test("work from outside Moodle is not shared with the others in Moodle's default group", async () => {
    const roster = [...WORKSHEET, 'Participant 19,Ed Xi,Default group,,100.00,-'].join('\n');
    const { upload } = await course()({ 'Di Wu/a.c': 10 }, { roster });

    expect(
      upload()
        .slice(-2)
        .map((row) => row.split(',')[3]),
    ).toEqual(['100', '']);
  });

  const TEAMS = { roster: WORKSHEET.join('\n') };
  const GROUPS = { groups: 'group,name\nTeam 2,Ann Marie Lee\nTeam 2,Bo Ek' };
  const SINGLES = {
    roster: 'Identifier,Full name,Grade\nParticipant 7,Ann Marie Lee,\nParticipant 8,Bo Ek,',
  };

  test.each([
    ['a team, with no table', 'Team 2_18_assignsubmission_file', {}, ['18']],
    ['a team, with --groups', 'Team 2_18_assignsubmission_file', GROUPS, ['18']],
    ["a member's copy, as before 4.1", 'Team 2-Bo Ek_8_assignsubmission_file_', TEAMS, ['8']],
    ['a team whose id is not known', 'Bo Ek', TEAMS, []],
    [
      'one who hands in for two',
      'Bo Ek_8_assignsubmission_file',
      { ...SINGLES, ...GROUPS },
      ['7', '8'],
    ],
  ])(
    'for Moodle comes with pages under the ids that its upload expects: %s',
    async (_, folder, tables, ids) => {
      const { feedback } = await course()({ [`${folder}/a.c`]: 7 }, tables);

      expect(feedback.flatMap((name) => /^[^_]+_(\d+)_/.exec(name)?.[1] ?? [])).toEqual(ids);
    },
  );

  test('for Moodle in another language needs its column named, and keeps its decimal commas', async () => {
    const roster =
      'ID;Vollständiger Name;Status;Bewertung;Bestwertung;Geändert;Kommentar\nTeilnehmer/in7;Zoë Müller;;;10,00;-;\n';
    const files = { 'Zoë Müller_7_assignsubmission_file_a.c': 7.5 };

    await expect(course()(files, { roster })).rejects.toThrow('--column');
    expect((await course()(files, { roster, column: 'Bewertung' })).upload()[1]).toBe(
      'Teilnehmer/in7,Zoë Müller,,"7,5","10,00",-,',
    );
  });

  test("for Blackboard is made from its UTF-16, with the column's id kept", async () => {
    const text =
      '\ufeff"Last Name"\t"First Name"\t"Username"\t"HW 1 [Total Pts: 10 Score] |42"\r\n"Ek"\t"Zoë"\t"zek"\t"Needs Grading"\r\n';
    const files = { 'HW 1_zek_attempt_2026-09-01-10-00-00_a.c': 6 };

    expect((await course()(files, { roster: Buffer.from(text, 'utf16le') })).upload()).toEqual([
      '\ufeffLast Name,First Name,Username,HW 1 [Total Pts: 10 Score] |42',
      'Ek,Zoë,zek,6',
    ]);
  });

  test.each(['LE', 'BE'])('is whole from UTF-16%s, whatever a cell starts with', async (order) => {
    const text = '\ufeffid\tnote\tname\r\n ann\t\tĊensu Borg\r\nbo\t  late\t张伟\r\n';
    const bytes = Buffer.from(text, 'utf16le');
    const roster = order === 'LE' ? bytes : bytes.swap16();

    expect((await course()({ 'ann/a.c': 6 }, { roster })).upload()).toEqual([
      '\ufeffid\tnote\tname\tHW 1',
      'ann\t\tĊensu Borg\t6',
      'bo\tlate\t张伟\t',
    ]);
  });

  test('for Brightspace goes by names, and picks neither of two who share one', async () => {
    const roster =
      'OrgDefinedId,Last Name,First Name,End-of-Line Indicator\n#11,Lee,Ann,#\n#2,Lee,Ann,#\n#3,Ek,Zoë,#\n';
    const { upload, warnings, feedback, rows } = await course()(
      {
        '11-70 - Zoe\u0308 Ek - Sep 1, 2026 900 AM - a.c': 6,
        '12-70 - Ann Lee - Sep 1, 2026 900 AM - a.c': 8,
      },
      { roster },
    );

    expect(upload()).toEqual([
      'OrgDefinedId,Last Name,First Name,HW 1 Points Grade <Numeric MaxPoints:10>,End-of-Line Indicator',
      ...['#11,Lee,Ann,,#', '#2,Lee,Ann,,#', '#3,Ek,Zoë,6,#'],
    ]);
    expect(warnings).toContain('"Ann Lee" matches "Ann Lee (11)" and "Ann Lee (2)"');
    expect(rows[1].message).toContain('"Ann Lee" may be');
    expect(feedback[1]).toBe('12-70 - Ann Lee - Sep 1, 2026 900 AM - feedback.html');
  });

  test.each([
    ['ID,Email\n007,x@example.edu\n8,bo@example.edu', ',', '.'],
    [
      '\ufeffClass list\r\n\r\nid ;email \r\n007; "x@example.edu"\r\n;\r\n8;bo@example.edu\r\n',
      ';',
      '.',
    ],
    ['id\temail\tQuiz\r7\tx@example.edu\t1,5\r8\tbo@example.edu\t', '\t', ','],
  ])('for any table with ids keeps its separator: %j', async (roster, separator, point) => {
    const { upload } = await course()({ '7/a.c': 2.5, 'Bo/a.c': 3 }, { roster });

    expect(upload().map((line) => line.split(separator).at(-1))).toEqual([
      'HW 1',
      `2${point}5`,
      '3',
    ]);
  });

  test('takes 7.0 for the id 7, and a row of totals for nobody', async () => {
    const { upload, scores } = await course()(
      { '7/a.c': 2 },
      { roster: 'id,Quiz\n7.0,3\nTotal,3' },
    );

    expect([upload(), scores]).toEqual([['id,Quiz,HW 1', '7.0,3,2', 'Total,3,'], { 7: 2 }]);
  });

  test('takes a student whose login is "sum" for a student', async () => {
    const { upload } = await course()({ 'sum/a.c': 2 }, { roster: 'login,name\nsum,Mei Su' });

    expect(upload()[1]).toBe('sum,Mei Su,2');
  });

  test('has an outdated grade out of the same maximum as the others', async () => {
    const grade = course();
    await grade({ 'leeann_101_900_a.c': 9 }, { roster: CANVAS.join('\n'), column: 'Lab' });
    const { upload } = await grade({ 'ekbo_103_901_a.c': 18 }, { source: HW.replace('10', '20') });

    expect(
      upload()
        .map((line) => line.split(',').at(-1))
        .slice(2, 6),
    ).toEqual(['20', '18', '', '18']);
  });

  test('has no grade for someone whom two submissions match', async () => {
    const files = { 'ann/a.c': 1, 'Ann Lee/a.c': 2 };
    const { upload, warnings } = await course()(files, { roster: 'id,name\nann,Ann Lee' });

    expect([upload()[1], warnings]).toEqual([
      'ann,Ann Lee,',
      expect.stringContaining('None of them'),
    ]);
  });

  test.each([
    ['ann\nbo', /no row of column names/],
    ['id,name', /no rows/],
    ['id,name\nann,Lee, Ann', /line 2: It has 3 cells/],
    ['id,name\nbo,Bo\nann,"Ann', /not a table.*line 3/],
    [Buffer.from('id,name\nzoe,Zoë', 'latin1'), /line 2: It is not UTF-8/],
    ['PK\x03\x04', /Save it as CSV/],
    ['Identifier,Grade,Scale\nParticipant 7,,"Fail, Pass"', /line 2: .* not a number of points/],
    ['id,hw1,Hw_1\nann,,', /several columns/],
  ])('is not made from %j', async (roster, message) => {
    await expect(course()({ 'ann/a.c': 1 }, { roster })).rejects.toThrow(message);
  });
});

describe('groups', () => {
  test.each([
    'group,id\nOwls,ann\nowls.,bo\nCats,cy\nCats,di\nElks,ed\n,loner',
    'Team;Member 1;Member 2\nOwls;ann;bo\nCats;cy;di\nElks;ed;',
    'group,members\nOwls,"ann, bo"\nCats,cy di\nElks,ed',
    'group,members\nOwls,ann,bo\nCats,cy,di\nElks,ed',
  ])(
    "give each member the grade and a page, whether the work is in the group's name or one's own: %j",
    async (groups) => {
      const { scores, read, rows, warnings } = await course()(
        { 'owls/a.c': 7, 'di/a.c': 4, 'x/a.c': 1 },
        { groups },
      );

      expect(scores).toEqual({ ann: 7, bo: 7, cy: 4, di: 4, ed: null, x: 1 });
      expect(rows[2]).toMatchObject({ group: 'Cats', page: 'students/cy.html' });
      expect(read('students/bo.html')).toContain('7 / 10');
      expect(warnings).toMatch(/^"x" matches no group/);
    },
  );

  test("from Canvas's own export fill its gradebook, with one page for its upload to hand round", async () => {
    const grade = course();
    const files = { 'group_1_501_9001_a.c': 8, 'group_2_503_9002_a.c': 5 };
    const roster =
      'Student,ID,Section,HW 1 (7)\n"Lee, Ann",501,A,\n"Ek, Bo",502,A,\n"Oh, Cy",503,A,';
    const groups =
      'name,canvas_user_id,user_id,group_name,canvas_group_id\n"Lee, Ann",501,,Group 1,40\n"Ek, Bo",502,,Group 1,40\n"Oh, Cy",503,,Group 2,41';

    expect((await grade(files, { roster })).warnings).toContain('--groups');
    const { upload, feedback, scores, graded } = await grade(files, { groups, only: ['ekbo'] });

    expect([scores, graded]).toEqual([{ ekbo: 8, leeann: 8, ohcy: 5 }, ['group_1']]);
    expect(upload()[2]).toBe('"Ek, Bo",502,A,8');
    expect(feedback).toEqual(['group1_501_9001_feedback.html', 'group2_503_9002_feedback.html']);
  });

  test('with two submissions give neither to the other members, and nobody may be in two', async () => {
    const files = { 'ann/a.c': 1, 'bo/a.c': 2 };
    const { scores, warnings } = await course()(files, { groups: 'group,members\ng,ann bo cy' });

    expect(scores).toEqual({ ann: 1, bo: 2, cy: null });
    expect(warnings).toContain('"ann" and "bo" all match "cy". None of them counts.');
    await expect(course()(files, { groups: 'group,id\ng,ann\nh,Ann' })).rejects.toThrow(
      'line 3: "Ann" is in both "g" and "h"',
    );
  });

  test("in Gradescope come from its metadata, where a student's latest submission counts", async () => {
    const exported = (day, score, ...users) => ({
      [`submission_${day}/a.c`]: score,
      'submission_metadata.yml': [
        `submission_${day}:\n  :created_at: 2026-09-0${day} 10:00:00.000000000 Z\n  :submitters:`,
        ...users.map((user) => `  - :email: ${user}@example.edu`),
      ].join('\n'),
    });
    const grade = course();
    await grade(exported(1, 4, 'ann', 'bo'), { roster: 'username\nann\nbo' });

    expect((await grade(exported(2, 9, 'ann'))).upload()).toEqual([
      'username,HW 1',
      'ann,9',
      'bo,4',
    ]);
  });
});

const DUE = `${HW}\ndue: 2027-02-01T23:59:00-05:00\nlate: { percentPerDay: 10 }`;

describe('the time of a submission', () => {
  const metadata = (time) => `s1:\n  :submitters:\n  - :email: ann@x.edu\n  :created_at: ${time}\n`;

  test.each(
    [
      ['Blackboard', { 'HW_ann_attempt_2027-02-02-00-30-00_a.c': 10 }],
      ['Brightspace', { '12-34 - Ann Lee - Feb 2, 2027 1230 AM/a.c': 10 }],
      [
        'Gradescope',
        {
          's1/a.c': 10,
          'submission_metadata.yml': metadata('2027-02-01 21:30:00.123456000 -08:00'),
        },
      ],
      [
        'Gradescope, in UTC',
        { 's1/a.c': 10, 'submission_metadata.yml': metadata('2027-02-02 05:30:00.000000000 Z') },
      ],
      [
        "Moodle's worksheet",
        { 'Ann Lee_7_assignsubmission_file/a.c': 10 },
        'Identifier,Full name,Grade,Maximum grade,Last modified (submission)\nParticipant 7,Ann Lee,,10.00,"Tuesday, 2 February 2027, 12:30 AM"',
      ],
      [
        'the attempt that is graded, and not a later one with no code',
        {
          'HW_ann_attempt_2027-02-02-00-30-00_a.c': 10,
          'HW_ann_attempt_2027-02-05-00-00-00_notes.pdf': '',
        },
      ],
    ].map(([source, files, roster]) => ({ source, files, roster })),
  )('comes from $source', async ({ files, roster }) => {
    const { rows } = await course()(files, { source: DUE, roster });

    expect(rows).toMatchObject([
      { score: 9, lateness: { submittedAt: '2027-02-02T00:30:00-05:00', days: 1 } },
    ]);
  });

  test('is not in a Canvas download, which is said and costs nothing until the instructor gives it', async () => {
    const grade = course();
    const files = { 'leeann_LATE_101_900_a.c': 10 };
    const { scores, warnings, read } = await grade(files, { source: DUE });

    expect([scores, warnings]).toEqual([
      { leeann: 10 },
      expect.stringMatching(/not known for "leeann".* marks "leeann" as late/),
    ]);
    expect(read('students/leeann.html')).toContain('time of submission is not known');
    expect(
      await grade(files, { source: DUE, adjust: 'id,submitted\n101,2027-02-03 08:00' }),
    ).toMatchObject({ scores: { leeann: 8 }, warnings: '', graded: [] });
  });
});

describe('adjustments', () => {
  const files = {
    'HW_ann_attempt_2027-02-03-12-00-00_a.c': 10,
    'HW_bo_attempt_2027-02-01-12-00-00_a.c': 4,
  };
  const roster = 'id,name\nann,Ann Lee\nbo,Bo Ek\ncy,Cy Oh';

  test('reach the gradebook, for a student with no submission too, and stay until a table replaces them', async () => {
    const grade = course();
    const adjust =
      "\ufeffID;Due;Points;Score;Reason\r\nANN;3.2.2027;;;Ill\r\nbo;;'−1,5;;\r\nBo Ek;;+0,25;;\r\ncy;;;6;On paper\r\nzed;;1;;";
    const { upload, warnings } = await grade(files, { source: DUE, roster, adjust });

    expect(upload().slice(1)).toEqual(['ann,Ann Lee,10', 'bo,Bo Ek,2.75', 'cy,Cy Oh,6']);
    expect(warnings).toMatch(/table.csv, line 6: "zed" matches nobody/);
    expect((await grade(files, { source: DUE })).scores).toEqual({ ann: 10, bo: 2.75, cy: 6 });
    expect((await grade(files, { source: DUE, adjust: 'id,points' })).scores).toEqual({
      ann: 8,
      bo: 4,
      cy: null,
    });
  });

  test("for a group reach every member, and a member's own come on top", async () => {
    const options = {
      groups: 'group,members\nOwls,ann bo cy',
      adjust: 'id,score,points\nbo,2,\nOwls,7,\nann,,1',
    };

    expect((await course()({ 'ann/a.c': 5 }, options)).scores).toEqual({ ann: 8, bo: 2, cy: 7 });
  });

  test.each([
    ['id,points\nann,1\nbo,two', /line 3: points: "two" is not a number/],
    ['id,points\nann,10%', /line 2: points: "10%" is not a number/],
    ['id,points\nann,"1,000"', /line 2: points: "1,000" could have a decimal mark/],
    ['id,points\nann,1,5', /line 2: It has 3 cells/],
    ['id,score\nann,-1', /line 2: score: "-1" is not a number from 0/],
    ['id,due\nann,2/3/2027', /line 2: due: "2\/3\/2027" could be/],
    ['id,due\nann,Friday', /line 2: due: "Friday" is not a date/],
    ['id,score\nann,1\nAnn,2', /line 3: "Ann" already has a "score" from .*line 2/],
    ['id,points\n,1', /line 2: It has no id/],
    ['id,pionts,reason\nann,1,x', /Did you mean "points"/],
    ['id,bonus\nann,1', /needs a column "id", and any of/],
  ])('in the table %j are refused with the mistake', async (adjust, message) => {
    await expect(course()(files, { source: DUE, adjust })).rejects.toThrow(message);
  });
});
