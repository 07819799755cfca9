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
async function intake(path: string, single = false) {
  const found = await findSubmissions(path, { single, wanted: wanting() });
  const sources: Record<string, string | undefined> = {};
  const notes: Record<string, string> = {};
  for (const submission of found.submissions) {
    const handed = await submission.read();
    const result = 'files' in handed ? await prepareSubmission(handed.files, wanting()) : handed;
    sources[submission.id] =
      'files' in result
        ? result.files.find(({ path }) => path === 'copy.c')?.data.toString()
        : `${result.status}: ${result.message}`;
    notes[submission.id] = [handed, result]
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
