// Divides the top of a class's tree among students.
import type { Student } from '../results.js';
import type { Handed, Submission, Wanted } from '../submission.js';
import { collect } from './collect.js';
import { Budget } from './limits.js';
import { isExport, latestUploads, parseExported, type Upload } from './lms.js';
import { byCodeUnits, hasArchiveName, isSource, stemOf } from './names.js';
import type { Node } from './tree.js';
import { isWantedFile, unwrap } from './unwrap.js';
import { Notes, quote, Unreadable } from './wording.js';

/** One of a student's files, or with `isOwnFolder` a folder whose contents are the student's. */
interface Part extends Upload {
  readonly isOwnFolder: boolean;
}

interface Owner {
  /** The id, and the one to use if another student has that too. */
  readonly ids: readonly [string, string];
  readonly parts: Part[];
  student?: Student | undefined;
}

export async function rosterOf(
  top: readonly Node[],
  options: { wanted: Wanted; isArchive: boolean },
  warnings: Notes,
): Promise<Submission[]> {
  const { wanted } = options;
  const nodes = await unwrap(top, options, warnings);
  const isExported = isExport(nodes);

  if (!isExported && nodes.some((node) => isWantedFile(node, wanted))) {
    warnings.add(
      "A file that the assignment asks for is at the top, so this looks like one student's work. To grade it as one, add --single.",
    );
  }

  if (!isExported && nodes.length === 1 && nodes.every(({ name }) => hasArchiveName(name))) {
    warnings.add(
      'There is only one archive, which is graded as one student. If it holds the class, give the archive itself as SUBMISSIONS.',
    );
  }

  const owners = new Map<string, Owner>();
  for (const node of nodes) {
    const [key, owner] = ownerOf(node, isExported);
    const known = owners.get(key);
    known?.parts.push(...owner.parts);
    if (known && owner.student?.isLate) {
      known.student = owner.student;
    }
    owners.set(key, known ?? owner);
  }
  return identify([...owners.values()], wanted, warnings);
}

export function submissionOf(id: string, node: Node, wanted: Wanted): Submission {
  return { id, read: () => read([partOf(node)], wanted) };
}

export function idOf({ name, content }: Node): string {
  return content.kind === 'file' && (hasArchiveName(name) || isSource(name)) ? stemOf(name) : name;
}

function partOf(node: Node): Part {
  return { node, upload: 0, isOwnFolder: true };
}

function ownerOf(node: Node, isExported: boolean): [string, Owner] {
  const exported = parseExported(node.name);
  if (!exported || (!isExported && exported.student.system === 'canvas')) {
    return [`/${node.name}`, { ids: [idOf(node), node.name], parts: [partOf(node)] }];
  }

  const { name, student, file, upload } = exported;
  const part =
    file === '' ? partOf(node) : { node: { ...node, name: file }, upload, isOwnFolder: false };
  return [
    `${student.system}/${student.lmsId}/${name}`,
    { ids: [name, `${name}_${student.lmsId}`], student, parts: [part] },
  ];
}

function identify(owners: readonly Owner[], wanted: Wanted, warnings: Notes): Submission[] {
  const counts = new Map<string, number>();
  for (const { ids } of owners) {
    counts.set(ids[0], (counts.get(ids[0]) ?? 0) + 1);
  }

  const used = new Set([...counts].filter(([, count]) => count === 1).map(([id]) => id));
  const distinguish = ([short, long]: Owner['ids']): string => {
    let id = long;
    for (let number = 2; used.has(id); number += 1) {
      id = `${long}_${number}`;
    }
    used.add(id);
    warnings.addFile(`Several submissions have the name ${quote(short)}, and are graded as`, id);
    return id;
  };

  return owners
    .map(({ ids, parts, student }) => ({
      id: counts.get(ids[0]) === 1 ? ids[0] : distinguish(ids),
      ...(student && { student }),
      read: () => read(parts, wanted),
    }))
    .sort((left, right) => byCodeUnits(left.id, right.id));
}

async function read(parts: readonly Part[], wanted: Wanted): Promise<Handed> {
  const notes = new Notes();
  try {
    const uploads: Upload[] = [];
    for (const { node, upload, isOwnFolder } of parts) {
      const { content } = node;
      if (content.kind === 'link') {
        throw new Unreadable('it is a symbolic link, and those are never followed');
      }
      const nodes = isOwnFolder && content.kind === 'folder' ? await content.list() : [node];
      nodes.forEach((inner) => uploads.push({ node: inner, upload }));
    }

    const nodes = latestUploads(uploads, wanted, notes);
    const files = await collect(nodes, { wanted, notes, budget: new Budget() });
    return { files, notes: notes.list() };
  } catch (error) {
    if (error instanceof Unreadable) {
      return { status: 'unreadable', message: error.message };
    }
    throw error;
  }
}
