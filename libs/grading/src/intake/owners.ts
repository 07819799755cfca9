// Divides the top of a class's tree among students.
import type { Student } from '../results.js';
import type { Submitted, Origin, Submission, FileRequirements } from '../submission.js';
import { latestWork, type Upload } from './attempts.js';
import { collect } from './collect.js';
import { checkLayout } from './layout.js';
import { Budget } from './limits.js';
import type { Exported } from './lms/exported.js';
import { isExport, readExport, systemOf } from './lms/systems.js';
import { byCodeUnits, hasArchiveName, isSource, stemOf } from './names.js';
import type { Node } from './tree.js';
import { isWantedFile, unwrap } from './unwrap.js';
import { Notes, quote, Unreadable } from './wording.js';

type Part = Pick<Exported, 'node' | 'attempt' | 'submittedAt' | 'file' | 'isReceipt'>;

interface Owner {
  /** The id, and the one to use if another student has that too. */
  readonly ids: readonly [string, string];
  readonly parts: readonly Part[];
  readonly student?: Student;
  readonly origin?: Origin;
}

export async function classSubmissions(
  top: readonly Node[],
  options: { wanted: FileRequirements; isArchive: boolean },
  warnings: Notes,
): Promise<Submission[]> {
  const nodes = await unwrap(top, options, warnings);
  if (!isExport(nodes)) {
    await checkLayout(nodes, options.wanted, warnings);
  }
  const { exported, others } = await readExport(nodes, warnings);
  return identify([...ownersOf(exported), ...others.map(plainOwner)], options.wanted, warnings);
}

/** One entry out of an LMS's download is the same student as it would be among the rest. */
export async function singleSubmission(
  node: Node,
  wanted: FileRequirements,
): Promise<Submission[]> {
  const system = isWantedFile(node, wanted) ? undefined : systemOf(node);
  const owners = system ? ownersOf(await system.read([node])) : [plainOwner(node)];
  return identify(owners, wanted, new Notes());
}

/** `id`, or if that is taken the same with a number. */
export function unusedId(id: string, used: Pick<ReadonlySet<string>, 'has'>): string {
  let unused = id;
  for (let number = 2; used.has(unused); number += 1) {
    unused = `${id}_${number}`;
  }
  return unused;
}

function plainOwner(node: Node): Owner {
  const { name, content } = node;
  const hasStem = content.kind === 'file' && (hasArchiveName(name) || isSource(name));
  return { ids: [hasStem ? stemOf(name) : name, name], parts: [{ node, attempt: 0 }] };
}

function ownersOf(exported: readonly Exported[]): Owner[] {
  const entries = new Map<string, Exported[]>();
  for (const entry of exported) {
    const key = `${entry.student.system}/${entry.student.lmsId}/${entry.id}`;
    entries.set(key, [...(entries.get(key) ?? []), entry]);
  }

  return [...entries.values()].map((parts) => {
    const latest = parts.reduce((one, other) => (other.attempt > one.attempt ? other : one));
    const { id, student, name, attempt, submittedAt, feedbackName, submitters } = latest;
    return {
      ids: [id, `${id}_${student.lmsId}`],
      parts,
      student: { ...student, isLate: parts.some((part) => part.student.isLate) },
      origin: { name, attempt, submittedAt, feedbackName, submitters },
    };
  });
}

function identify(
  owners: readonly Owner[],
  wanted: FileRequirements,
  warnings: Notes,
): Submission[] {
  const counts = new Map<string, number>();
  for (const { ids } of owners) {
    counts.set(ids[0], (counts.get(ids[0]) ?? 0) + 1);
  }

  const used = new Set([...counts].filter(([, count]) => count === 1).map(([id]) => id));
  const distinguish = ([short, long]: Owner['ids']): string => {
    const id = unusedId(long, used);
    used.add(id);
    warnings.addFile(`Several submissions have the name ${quote(short)}, and are graded as`, id);
    return id;
  };

  return owners
    .map((owner) => ({
      id: counts.get(owner.ids[0]) === 1 ? owner.ids[0] : distinguish(owner.ids),
      student: owner.student,
      origin: owner.origin,
      read: () => read(owner, wanted),
    }))
    .sort((left, right) => byCodeUnits(left.id, right.id));
}

async function read({ parts, student }: Owner, wanted: FileRequirements): Promise<Submitted> {
  const notes = new Notes();
  try {
    const uploads: Upload[] = [];
    for (const { node, attempt, file } of parts.filter(({ isReceipt }) => !isReceipt)) {
      const { content } = node;
      if (content.kind === 'link') {
        throw new Unreadable('it is a symbolic link, and those are never followed');
      }
      const isOwnFolder = file === undefined && content.kind === 'folder';
      const nodes = isOwnFolder ? await content.list() : [{ ...node, name: file ?? node.name }];
      nodes.forEach((inner) => uploads.push({ node: inner, attempt }));
    }

    const attempts = parts.map(({ attempt }) => attempt);
    const nodes = latestWork({ uploads, attempts }, student?.system, wanted, notes);
    const files = await collect(nodes, { wanted, notes, budget: new Budget() });
    const graded = uploads.find(({ node }) => node === nodes[0]);
    const submittedAt = parts.find(({ attempt }) => attempt === graded?.attempt)?.submittedAt;
    return { files, notes: notes.list(), ...(submittedAt && { submittedAt }) };
  } catch (error) {
    if (error instanceof Unreadable) {
      return { status: 'unreadable', message: error.message };
    }
    throw error;
  }
}
