// `callbox publish`, `callbox links` and `callbox unpublish`.
import { badInput } from '#errors';
import {
  type Assignment,
  type Bundle,
  counted,
  type GraderBackend,
  listOf,
  outlineOf,
  type PlainFile,
  readAssignment,
  readStudents,
} from '#grading';
import { runGradingCommand, say, warn } from '../grade.js';
import { openRemoteBackend } from '../grade-remote.js';
import { printable } from '../printable.js';
import { RemoteServer } from '../remote-server.js';
import { printTable } from '../table.js';
import {
  type LinksFlags,
  type PublicationFlags,
  type PublishFlags,
  UNLIMITED,
  type UnpublishFlags,
} from './flags.js';
import { defaultLinksPath, LinksFile } from './links-file.js';
import { Publication, type PublishedStudent } from './publication.js';

function idsOf(students: readonly PublishedStudent[]): string[] {
  return students.map(({ id }) => id);
}

/** Prints `facts` with --json, and otherwise the sentences. */
function report(
  { json }: PublicationFlags,
  facts: object,
  sentences: readonly (string | false)[],
): void {
  const text = sentences
    .filter((each) => each !== false)
    .map(printable)
    .join('\n');
  console.log(json ? JSON.stringify({ version: 1, ...facts }, null, 2) : text);
}

function writeLinks(file: LinksFile, students: readonly PublishedStudent[]): void {
  const absent = file.write(students);
  if (absent.length > 0) {
    warn(
      `The links of ${listOf(idsOf(absent))} still work, but ${file.path} lacks them, and the server cannot show a link twice. Name the earlier file with --links, or replace them with "callbox links --reissue ID" or "--reissue-all".`,
    );
  }
}

function warnAboutTests(assignment: Assignment): void {
  const { tests } = outlineOf(assignment);
  const visible = tests.filter(({ visibility }) => visibility === 'visible');
  if (visible.length === 0) {
    warn('No test is visible, so students will see only whether their work builds.');
  }
  if (visible.length < tests.length && assignment.provide.length > 0) {
    warn(
      `A student's program can print the provided files: ${listOf(assignment.provide.map(({ path }) => path))}. If only a hidden test needs one, move it to that test's "files".`,
    );
  }
}

/** Gives the id of this version on the server. One that is not yet `published` is tried out. */
async function storeAndTry(
  server: string,
  task: { assignment: Assignment; bundle: Bundle; signal: AbortSignal },
  published: string | undefined,
): Promise<string> {
  const backend = await openRemoteBackend(server, task);
  const stored = await backend.store();
  const { solution } = task.assignment;
  if (solution && stored !== published) {
    await trySolution(backend, solution);
  } else if (backend.warnings.length > 0) {
    warn(
      'The server cannot make a sandbox of the image just now. Until it can, every attempt is an error.',
    );
  }
  return stored;
}

/** Students are not told why grading fails, so the instructor must find out before they do. */
async function trySolution(backend: GraderBackend, solution: readonly PlainFile[]): Promise<void> {
  say('Trying the solution on the server.');
  const { status, message, tests } = await backend.grade(
    { files: solution, notes: [] },
    { id: 'solution' },
  );
  const broken = tests.find((test) => test.status === 'error');
  if (status === 'error') {
    throw badInput(
      `Nothing was published, because the server cannot grade the solution. ${broken?.message ?? message}`,
    );
  }
  const failed = tests.filter((test) => test.status !== 'passed').map(({ name }) => name);
  if (failed.length > 0) {
    warn(
      `On the server, the solution does not pass ${listOf(failed)}. "callbox grade --check --server" says why.`,
    );
  }
}

function allowanceWords(maxAttempts: number): string {
  if (maxAttempts === 0) {
    return 'It is closed to new attempts.';
  }
  return maxAttempts === UNLIMITED
    ? 'Attempts are unlimited.'
    : `Each has ${counted(maxAttempts, 'attempt')}.`;
}

export function publish(path: string, flags: PublishFlags): Promise<void> {
  return runGradingCommand(async (signal) => {
    const { assignment, bundle } = readAssignment(path);
    const { name = assignment.name, roster, attempts } = flags;
    const earlier = await Publication.find(flags, assignment, signal);
    if (!earlier && roster === undefined) {
      throw badInput(
        `${JSON.stringify(name)} is not yet published, so name its students with --roster.`,
      );
    }
    const known = (await earlier?.students()) ?? [];
    const listed = roster === undefined ? [] : readStudents(roster, known);
    const file = new LinksFile(flags.links ?? defaultLinksPath(name), flags.server, known);

    // Closing must work at the deadline, even if the server can no longer grade the solution.
    const stored =
      earlier && attempts === 0
        ? earlier.assignment
        : await storeAndTry(flags.server, { assignment, bundle, signal }, earlier?.assignment);
    const { publication, maxAttempts } = await Publication.publish(
      new RemoteServer(flags.server),
      {
        assignment: stored,
        name,
        students: listed,
        maxAttempts: attempts,
      },
      signal,
    );
    const added = (await publication.students()).filter(({ link }) => link === 'NONE');
    file.add(await publication.issue(idsOf(added)));
    const students = await publication.students();
    writeLinks(file, students);

    const active = students.filter(({ link }) => link === 'ACTIVE');
    const dropped = active.filter(
      ({ id }) => roster !== undefined && !listed.some((each) => each.id === id),
    );
    if (dropped.length > 0) {
      warn(
        `The roster no longer has ${listOf(idsOf(dropped))}. Their links work until you use "callbox links --withdraw ID".`,
      );
    }
    warnAboutTests(assignment);
    const news = added.length > 0 ? `new links for ${listOf(idsOf(added))}` : 'no new link';
    report(
      flags,
      { name, maxAttempts, links: file.path, students: active.length, added: idsOf(added) },
      [
        `${JSON.stringify(name)} is published to ${counted(active.length, 'student')}. ${allowanceWords(maxAttempts)}`,
        earlier
          ? `Earlier links and attempts are kept, and ${file.path} has ${news}.`
          : `The links are in ${file.path}. Send each student their own, and keep the file: it is the only copy.`,
      ],
    );
  });
}

/** An instructor may give a student's email address in place of the id. */
function resolve(given: string, students: readonly PublishedStudent[]): string {
  const exact = students.filter(({ id }) => id === given);
  const alike = students.filter(({ id, email }) =>
    [id, email].some((each) => each?.toLowerCase() === given.toLowerCase()),
  );
  const [student, other] = exact.length > 0 ? exact : alike;
  if (!student || other) {
    throw badInput(
      `${JSON.stringify(given)} is not the id of one student, so no link was changed. The ids are ${listOf(idsOf(students))}.`,
    );
  }
  return student.id;
}

function printStudents(students: readonly PublishedStudent[]): void {
  printTable([
    ['ID', 'NAME', 'LINK', 'ATTEMPTS', 'LATEST'],
    ...students.map(({ id, name, link, attemptsUsed, attempts }) =>
      [
        id,
        name ?? '',
        link.toLowerCase(),
        String(attemptsUsed),
        attempts.at(-1)?.submittedAt ?? '',
      ].map(printable),
    ),
  ]);
}

export function links(path: string, flags: LinksFlags): Promise<void> {
  return runGradingCommand(async (signal) => {
    const publication = await Publication.get(flags, readAssignment(path).assignment, signal);
    const { name } = publication;
    const students = await publication.students();
    const withdrawn = new Set(flags.withdraw?.map((id) => resolve(id, students)));
    const reissued = new Set([
      ...(flags.reissue ?? []).map((id) => resolve(id, students)),
      ...idsOf(
        students.filter(
          ({ id, link }) => flags.reissueAll && link !== 'WITHDRAWN' && !withdrawn.has(id),
        ),
      ),
    ]);
    if (withdrawn.size + reissued.size === 0) {
      return flags.json ? report(flags, { students }, []) : printStudents(students);
    }

    const file = new LinksFile(flags.links ?? defaultLinksPath(name), flags.server, students);
    await publication.withdraw([...withdrawn]);
    file.add(await publication.issue([...reissued]));
    writeLinks(file, await publication.students());
    report(flags, { links: file.path, withdrawn: [...withdrawn], reissued: [...reissued] }, [
      withdrawn.size > 0 && `Withdrawn: ${listOf(withdrawn)}. Their attempts are kept.`,
      reissued.size > 0 &&
        `Reissued: ${listOf(reissued)}. Send them their new links, from ${file.path}.`,
    ]);
  });
}

export function unpublish(path: string, flags: UnpublishFlags): Promise<void> {
  return runGradingCommand(async (signal) => {
    const publication = await Publication.get(flags, readAssignment(path).assignment, signal);
    const { name } = publication;
    const count = (await publication.students()).flatMap(({ attempts }) => attempts).length;
    if (count > 0 && !flags.yes) {
      throw badInput(
        `This would delete ${counted(count, 'attempt')} for good. Keep the ones that count with "callbox pull --export-sources FOLDER", and then add --yes. To only close it, use "callbox publish --attempts 0".`,
      );
    }
    await publication.delete();
    report(flags, { name, attempts: count }, [
      `Deleted ${JSON.stringify(name)}, its links and ${counted(count, 'attempt')}.`,
    ]);
  });
}
