import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { has } from '../../../../test/support/prerequisites.js';
import { type Contents, tarOf, wanting, zipOf } from '../../../../test/support/submissions.js';
import { findSubmissions } from './find.js';
import { prepareSubmission } from './prepare.js';

const scratch = mkdtempSync(join(tmpdir(), 'callbox-intake-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const testWithZip = has('zip') ? test : test.skip;

/** A new folder with `contents`, in which `script` has then run. */
function folderOf(contents: Contents, script = ':'): string {
  const folder = mkdtempSync(join(scratch, 'class-'));
  for (const [path, data] of Object.entries(contents)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), data);
  }
  execFileSync('sh', ['-ec', script], { cwd: folder });
  return folder;
}

function fileOf(data: Buffer): string {
  return join(folderOf({ download: data }), 'download');
}

function replaced(data: Buffer, from: string, to: string): Buffer {
  return Buffer.from(data.toString('latin1').replaceAll(from, to), 'latin1');
}

/** Each student's copy.c, or why there is none. */
async function intake(path: string, single = false, wanted = wanting()) {
  const found = await findSubmissions(path, { single, wanted });
  const sources: Record<string, string | undefined> = {};
  const notes: Record<string, string> = {};
  for (const submission of found.submissions) {
    const submitted = await submission.read();
    const result =
      'files' in submitted ? await prepareSubmission(submitted.files, wanted) : submitted;
    sources[submission.id] =
      'files' in result
        ? result.files.find(({ path }) => path === 'copy.c')?.data.toString()
        : `${result.status}: ${result.message}`;
    notes[submission.id] = [submitted, result]
      .flatMap((step) => ('notes' in step ? step.notes : []))
      .join(' ');
  }
  await found.close();
  return { sources, notes, warnings: found.warnings.join('\n'), submissions: found.submissions };
}

const saying = (pattern: RegExp) => expect.stringMatching(pattern);

testWithZip(
  'a class reads the same as a folder, a zip, a tar or a tar.gz, wrapped or not',
  async () => {
    const folder = folderOf(
      {
        'class/ann/copy.c': 'ann',
        'class/Zoë.c': 'zoe',
        'class/bob.pdf': '%PDF-',
        'class/grades.csv': '',
        'class/.DS_Store': '',
        'hw/copy.c': 'packed',
      },
      `zip -qr class/ann.zip hw; tar czf class/cy.tar.gz hw; mkdir class/dee
     zip -qr wrapped.zip class; tar czf wrapped.tgz class; tar cf flat.tar -C class .; cd class; zip -qr ../flat.zip .`,
    );

    for (const name of ['class', 'wrapped.zip', 'wrapped.tgz', 'flat.tar', 'flat.zip']) {
      const { sources, warnings, notes } = await intake(join(folder, name));

      expect(Object.entries(sources)).toEqual([
        ['Zoë', 'zoe'],
        ['ann', 'ann'],
        ['ann.zip', 'packed'],
        ['bob.pdf', saying(/^missing_files/)],
        ['cy', 'packed'],
        ['dee', saying(/^missing_files: .* empty/)],
      ]);
      expect(notes.ann).toBe('');
      expect(warnings).toContain('"grades.csv"');
    }
  },
);

test('a Canvas export gives each student their latest upload, and keeps namesakes apart', async () => {
  const contents = {
    'de_la_cruzjosé_LATE_11_900_copy-1.c': 'jose',
    'lee_12_901_copy.c': 'old',
    'lee_12_950_copy-1.c': 'new',
    'lee_12_951_part-1.h': '',
    'lee_12_952_log_2026-09-01-10-00-00.txt': '',
    'lee_13_902_my_1_2_work.tar-1.gz': await tarOf({ 'copy.c': 'other lee' }),
    'anon_a7Xq2_903_copy.c': 'anon',
    'LATE_anon_15_904_copy.c': 'late anon',
    'kim_16_link.html': '',
    'to do.txt': '',
  };

  for (const path of [folderOf(contents), fileOf(await zipOf(contents))]) {
    const { sources, submissions, notes, warnings } = await intake(path);

    expect(sources).toEqual({
      anon_15: 'late anon',
      anon_a7Xq2: 'anon',
      de_la_cruzjosé: 'jose',
      kim: saying(/^missing_files: .*"link.html"/),
      lee_12: 'new',
      lee_13: 'other lee',
    });
    expect(submissions.map(({ student }) => student?.isLate)).toEqual([
      true,
      false,
      true,
      false,
      false,
      false,
    ]);
    expect(submissions[2]?.student).toEqual({ system: 'canvas', lmsId: '11', isLate: true });
    expect(notes.lee_12).toContain('later upload "copy-1.c", and not "copy.c"');
    expect(warnings).toMatch(/"to do.txt"[^]*"lee_12" and "lee_13"/);
  }
});

test('a Moodle export is read in each of its shapes', async () => {
  const contents = {
    'Ann Lee_1_assignsubmission_file/copy.c': 'one',
    'Ann Lee_1_assignsubmission_onlinetext/onlinetext.html': '',
    'Ann Lee_2_assignsubmission_file_/hw.zip': await zipOf({ 'copy.c': 'two' }),
    'Bo Ek_3_assignsubmission_file_copy.c': 'three',
    'Bo Ek_3_assignsubmission_file_io.h': '',
  };

  for (const path of [folderOf(contents), fileOf(await zipOf(contents))]) {
    const { sources, submissions, notes } = await intake(path);

    expect(sources).toEqual({ 'Ann Lee_1': 'one', 'Ann Lee_2': 'two', 'Bo Ek': 'three' });
    expect(submissions[2]?.student).toEqual({ system: 'moodle', lmsId: '3', isLate: false });
    expect(notes['Bo Ek']).toBe('');
  }
});

const TWO_FILES = wanting({ required: ['copy.c', 'io.c'] });

const lmsIdsOf = ({ submissions }) => submissions.map(({ id, student }) => [id, student?.lmsId]);

test.each([
  // With no other entry to go by.
  [{ group_1_501_9001: ['group_1', '501'] }],
  [{ owls_11_501_9001: ['owls_11', '501'], owls_12_502_9002: ['owls_12', '502'] }],
  [{ ann_101_9001_20260001: ['ann', '101'], bo_102_9002_20260002: ['bo', '102'] }],
  // Beside one that reads in only one way.
  [
    {
      lab_42_5001_9001: ['lab_42', '5001'],
      lee_5002_9002_20260001: ['lee', '5002'],
      team_5003_9003_1: ['team', '5003'],
      x_3_LATE_5004_9004: ['x_3', '5004'],
    },
  ],
])("a number in a Canvas group's name or a file's is not taken for an id: %j", async (cases) => {
  const contents = Object.fromEntries(Object.keys(cases).map((start) => [`${start}_copy.c`, '']));

  expect(lmsIdsOf(await intake(folderOf(contents)))).toEqual(Object.values(cases));
});

test("Moodle's teams keep their names, the default one too", async () => {
  const teams = await intake(
    folderOf({
      'Default group_assignsubmission_file/copy.c': 'nobody',
      'Team 2_17_assignsubmission_file/copy.c': 'two',
      'Default group-Bo Ek_3_assignsubmission_file_/copy.c': 'before 4.1',
    }),
  );

  expect(teams.sources).toEqual({
    'Bo Ek': 'before 4.1',
    'Default group': 'nobody',
    'Team 2': 'two',
  });
  expect(teams.submissions.map(({ student }) => student?.lmsId)).toEqual(['3', '', '17']);
});

test("Blackboard's receipts name students and files, and the latest attempt with code counts", async () => {
  const [first, second] = ['attempt_2026-09-01-23-59-00', 'attempt_2026-09-02-08-00-00'];
  const contents = {
    [`HW_1_s_ann_${first}.txt`]: 'Name: Ann (Annie) Lee (s_ann)\r\n',
    [`HW_1_s_ann_${first}_copy.c`]: 'old',
    [`HW_1_s_ann_${first}_io.c`]: '',
    [`HW_1_s_ann_${second}.txt`]: `Name: Ann (Annie) Lee (s_ann)\r\n\r\nFiles:\r\n\tOriginal filename: copy.c\r\n\tFilename: HW_1_s_ann_${second}_9f3a.c\r\n`,
    [`HW_1_s_ann_${second}_9f3a.c`]: 'new',
    [`HW_1_s_ann_${second}_io.c`]: 'io',
    [`HW_1_s_bo_${first}_my_1_2_work.zip`]: await zipOf({ 'copy.c': 'bo', 'io.c': '' }),
    [`HW_1_s_bo_${second}.txt`]: 'Name: Bo Ek (s_bo)\n\nComments:\nSorry that it is late.\n',
    [`HW_1_s_cy_${first}.txt`]: 'Name: Cy Oh (s_cy)\n',
  };

  for (const path of [folderOf(contents), fileOf(await zipOf(contents))]) {
    const { sources, notes, submissions, warnings } = await intake(path, false, TWO_FILES);

    expect(sources).toEqual({ s_ann: 'new', s_bo: 'bo', s_cy: saying(/^missing_files: .*empty/) });
    expect(notes.s_ann).toBe('Graded the latest of 2 attempts.');
    expect(notes.s_bo).toContain('attempt 1 of 2');
    expect([submissions[0]?.origin?.name, warnings]).toEqual(['Ann (Annie) Lee', '']);
  }

  const dutch = { 'Lab 1_ann_poging_2026-09-01-10-00-00_copy.c': 'ann' };
  expect((await intake(folderOf(dutch))).sources).toEqual({ ann: 'ann' });
  await expect(intake(folderOf({ ...contents, ...dutch }))).rejects.toThrow('several assignments');
});

test("Brightspace's attempts are in the order of their times, as folders or as files", async () => {
  const contents = {
    'index.html': '',
    '11-70 - Ann Lee - Sep 30, 2026 1159 AM/copy.c': 'morning',
    '11-70 - Ann Lee - Sep 30, 2026 1159 AM/io.c': '',
    '11-70 - Ann Lee - Sep 30, 2026 1205 AM/copy.c': 'after midnight',
    '11-70 - Ann Lee - Sep 30, 2026 105 PM/copy.c': 'afternoon',
    '12-70 - Ann Lee - Sep 9, 2026 9_05 PM - v1.zip': await zipOf({ 'copy.c': 'old', 'io.c': '' }),
    '12-70 - Ann Lee - Oct 1, 2026 8_00 AM - v2 - b.zip': await zipOf({
      'copy.c': 'new',
      'io.c': '',
    }),
    '13-70 - Bo - Ek - 2 October 2026 2310 - copy.c': 'bo',
    '13-70 - Bo - Ek - 2 October 2026 2310 - io.c': '',
  };

  for (const path of [folderOf(contents), fileOf(await zipOf(contents))]) {
    const { sources, notes } = await intake(path, false, TWO_FILES);

    expect(sources).toEqual({ 'Ann Lee_11': 'afternoon', 'Ann Lee_12': 'new', 'Bo - Ek': 'bo' });
    expect(notes['Ann Lee_11']).toContain('Took from an earlier attempt "io.c"');
  }

  const french = ['2 août 2026 0900', '3 août 2026 0900'].map((time) => [
    `11-70 - Ann Lee - ${time}/copy.c`,
    '',
  ]);
  await expect(intake(folderOf(Object.fromEntries(french)))).rejects.toThrow('not understood');
});

test("Gradescope's metadata says whose each folder is, whatever the autograder printed", async () => {
  const metadata = `---
submission_1:
  :submitters:
  - :name: Ann Lee
    :sid: '007'
    :email: ann@example.edu
  :created_at: 2026-09-01 10:00:00.123456000 Z
  :results:
    output: 'line

'
  :history:
  - :submitters:
    - :name: Somebody Else
submission_2:
  :submitters:
  - :name: Cy Oh
    :sid:
    :email: cy@example.edu
  - :name: Bo Ek
    :email: bo@example.edu
submission_3:
  :submitters: []
`;
  const contents = {
    'assignment_5_export/submission_metadata.yml': metadata,
    'assignment_5_export/submission_1/copy.c': 'ann',
    'assignment_5_export/submission_2/copy.c': 'pair',
  };

  for (const path of [folderOf(contents), fileOf(await zipOf(contents))]) {
    const found = await intake(path);

    expect(found.sources).toEqual({
      'ann@example.edu': 'ann',
      'bo@example.edu+cy@example.edu': 'pair',
    });
    expect(found.submissions[0]?.student?.lmsId).toBe('007');
    expect(found.warnings).toContain('not in the download: "submission_3"');
  }
  await expect(
    intake(folderOf({ 'submission_metadata.yml': 'a: b', 'submission_1/copy.c': '' })),
  ).rejects.toThrow('submission_metadata.yml cannot be read');
});

test("Autolab's highest version counts, wherever the address stands in the name", async () => {
  const { sources } = await intake(
    folderOf({
      'a_1_2_b@example.edu_9_copy.c': 'ninth',
      'a_1_2_b@example.edu_10_copy.c': 'tenth',
      'bo@example.edu_bo@example.edu_1_copy.c': 'bo',
      '2_cy@example.edu_my_copy.c': 'cy',
    }),
  );

  expect(sources).toEqual({
    'a_1_2_b@example.edu': 'tenth',
    'bo@example.edu': 'bo',
    'cy@example.edu': 'cy',
  });
});

test('a layout that is not understood is refused, and not graded as a class of zeros', async () => {
  const named = (...paths) => folderOf(Object.fromEntries(paths.map((path) => [path, path])));
  const download = await zipOf({ 'ann_1_10_copy.c': '', 'bo_2_20_copy.c': '' });

  for (const [path, wanted, message] of [
    [named('ann~copy.c', 'ann~io.c', 'bo~copy.c', 'bo~io.c'), TWO_FILES, /"ann~copy.c".* cannot/],
    [named('ann~copy.c', 'ann~info.txt', 'bo~copy.c', 'bo~info.txt'), wanting(), /"ann~info.txt"/],
    [named('copy.c', 'io.c'), TWO_FILES, /--single/],
    [named('1/a/copy.c', '1/b/copy.c', '2/c/copy.c', '2/d/copy.c'), wanting(), /"1" and "2"/],
    [folderOf({ 'submissions.zip': download }), wanting(), /several students in/],
  ] as const) {
    await expect(intake(path, false, wanted)).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: saying(message),
    });
  }
});

testWithZip("a bad entry in the class's own zip marks its student alone", async () => {
  const folder = folderOf(
    {
      'fine/copy.c': 'fine',
      'flipped/copy.c': 'intact',
      'locked/copy.c': 'x',
      'climbs/UP/UP/x': '',
      'UP/UP/y': '',
      'Ren_/hw|copy.c': 'rene',
      'huge/copy.c': '',
    },
    `truncate -s 65M huge/copy.c; zip -qrD -1 class.zip fine flipped climbs UP Ren_ huge; zip -qr -P word class.zip locked`,
  );
  const edits = [
    ['intact', 'intacT'],
    ['UP/UP/', '../../'],
    ['Ren_/hw|', 'Ren\x82\\hw\\'],
  ] as const;
  const zip = edits.reduce<Buffer>(
    (data, [from, to]) => replaced(data, from, to),
    readFileSync(join(folder, 'class.zip')),
  );

  const { sources, warnings, notes } = await intake(fileOf(zip));

  expect(sources).toEqual({
    René: 'rene',
    climbs: saying(/^unreadable: .* leaves its folder/),
    fine: 'fine',
    flipped: saying(/^unreadable: .* checksum/),
    huge: saying(/^unreadable: .* 64 MiB/),
    locked: saying(/^unreadable: .* encrypted/),
  });
  expect(notes.René).toContain('legacy code page');
  expect(warnings).toContain('belong to no student');
});

testWithZip("a link reaches only its own student's files, and a pipe is never opened", async () => {
  const folder = folderOf(
    {
      secret: 'secret',
      'class/ann/copy.c': 'ann',
      'class/own/real.txt': 'own',
      'class/hard/a.txt': 'hard',
    },
    `cd class; mkdir peer machine inward pipe; mkfifo pipe/copy.c; ln hard/a.txt hard/copy.c
     ln -s real.txt own/copy.c; ln -s ../ann/copy.c peer/copy.c; ln -s "$PWD/../secret" machine/copy.c
     ln -s ../ann inward/hw; ln -s ann whole; tar cf ../class.tar .; zip -qry ../class.zip . -x 'pipe/copy.c'`,
  );

  for (const name of ['class', 'class.tar', 'class.zip']) {
    const refusal = saying(
      name === 'class' ? /^missing_files/ : /^unreadable: .* link that leaves/,
    );

    expect((await intake(join(folder, name))).sources).toEqual({
      ann: 'ann',
      hard: 'hard',
      own: 'own',
      inward: refusal,
      machine: refusal,
      peer: refusal,
      pipe: saying(/^missing_files/),
      whole: saying(/^unreadable: .* symbolic link/),
    });
  }
});

test("one student's work is taken whole with --single, and suggests it without", async () => {
  const folder = folderOf({
    'ann/copy.c': 'ann',
    'ann/io.h': '',
    'bo.zip': await zipOf({ 'hw/copy.c': 'bo' }),
  });

  expect((await intake(join(folder, 'ann/.'), true)).sources).toEqual({ ann: 'ann' });
  expect((await intake(join(folder, 'bo.zip'), true)).sources).toEqual({ bo: 'bo' });
  expect((await intake(join(folder, 'ann'))).warnings).toContain('--single');
  await expect(intake(join(folder, 'ann/copy.c'))).rejects.toThrow('add --single');
});

test('a lone folder is a student unless it holds several', async () => {
  const lone = folderOf({ 'ann/hw/copy.c': 'ann' });
  const wrapped = folderOf({ 'all/ann/copy.c': 'ann', 'all/bo/copy.c': 'bo', 'rubric.pdf': '' });

  expect((await intake(lone)).sources).toEqual({ ann: 'ann' });
  expect((await intake(wrapped)).sources).toEqual({ ann: 'ann', bo: 'bo' });
});

test('a class that is missing, empty or cut short is bad input', async () => {
  const folder = folderOf(
    { 'ann/copy.c': 'ann' },
    'mkdir empty; tar cz ann | head -c 60 > cut.tgz',
  );

  for (const [name, message] of [
    ['none', /does not exist/],
    ['empty', /holds no submission/],
    ['cut.tgz', /cut short/],
  ] as const) {
    await expect(intake(join(folder, name))).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: saying(message),
    });
  }
});
