// Divides the top of a class's tree among students.
import type { Student } from '../results.js';
import type { Handed, Submission, Wanted } from '../submission.js';
import { collect, wantedPaths } from './collect.js';
import { Budget } from './limits.js';
import { isExport, latestUploads, parseExported, type Upload } from './lms.js';
import {
  byCodeUnits,
  extensionOf,
  hasArchiveName,
  isClutter,
  isSource,
  nameOf,
  resembles,
  stemOf,
} from './names.js';
import { leavesItsFolder, type Node } from './tree.js';
import { Notes, quote, Unreadable } from './wording.js';

const MAX_WRAPPERS = 4;
const PAPERWORK = /^(readme(\.\w+)?|index\.html?)$|\.(csv|tsv|xlsx?|ods|ya?ml|json|log)$/i;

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

/** Goes into the folders that wrap the whole class, and leaves out what is nobody's work. */
async function unwrap(
  top: readonly Node[],
  { wanted, isArchive }: { wanted: Wanted; isArchive: boolean },
  warnings: Notes,
): Promise<Node[]> {
  let nodes = withoutStrays(top, wanted, warnings);

  for (let depth = 0; depth < MAX_WRAPPERS; depth += 1) {
    const [only] = nodes;
    if (!only || nodes.length > 1 || parseExported(only.name)?.student.system === 'moodle') {
      break;
    }

    // An archive is usually made of a folder. Otherwise a lone folder is usually a lone student.
    const inside = withoutStrays(await contentsOf(only), wanted, new Notes());
    const isClass =
      inside.length > 0 &&
      !inside.some((node) => isWantedFile(node, wanted)) &&
      ((isArchive && depth === 0) || (await holdsSeveral(inside, wanted, MAX_WRAPPERS)));
    if (!isClass) {
      break;
    }

    if (!isArchive) {
      warnings.addFile('The submissions were taken from the folder', only.name);
    }
    nodes = withoutStrays(await contentsOf(only), wanted, warnings);
  }
  return nodes;
}

async function holdsSeveral(nodes: Node[], wanted: Wanted, depth: number): Promise<boolean> {
  const [only] = nodes;
  if (isExport(nodes)) {
    return true;
  }
  if (only && nodes.length === 1) {
    const inside = withoutStrays(await contentsOf(only), wanted, new Notes());
    return depth > 0 && holdsSeveral(inside, wanted, depth - 1);
  }

  const [goal] = wanted.required.map(nameOf);
  const isGoal = ({ name }: Node): boolean =>
    hasArchiveName(name) || (goal !== undefined && resembles(name, goal));

  let count = 0;
  for (const node of nodes) {
    count += Number(hasArchiveName(node.name) || (await contentsOf(node)).some(isGoal));
    if (count > 1) {
      return true;
    }
  }
  return false;
}

/** A folder that cannot be listed is reported when its submission is read. */
async function contentsOf({ content }: Node): Promise<Node[]> {
  return content.kind === 'folder' ? content.list().catch(() => []) : [];
}

function isWantedFile({ name, content }: Node, wanted: Wanted): boolean {
  return (
    content.kind === 'file' &&
    (isSource(name) && wantedPaths(wanted).length === 0
      ? name === 'Makefile'
      : wantedPaths(wanted).some((goal) => resembles(name, nameOf(goal))))
  );
}

function withoutStrays(nodes: readonly Node[], wanted: Wanted, warnings: Notes): Node[] {
  const kinds = new Set(wanted.required.map(extensionOf));

  return nodes.filter((node) => {
    const { name, content } = node;
    if (leavesItsFolder(node)) {
      warnings.add('Passed over entries that leave the archive and belong to no student.');
      return false;
    }
    if (!name.startsWith('.') && parseExported(name)) {
      return true;
    }
    if (isClutter(name)) {
      return false;
    }

    const isPaperwork =
      content.kind === 'file' && PAPERWORK.test(name) && !kinds.has(extensionOf(name));
    const isStray = isPaperwork || name.startsWith('.') || content.kind === 'special';
    if (isStray) {
      warnings.addFile("Passed over what does not look like a student's work:", name);
    }
    return !isStray;
  });
}
