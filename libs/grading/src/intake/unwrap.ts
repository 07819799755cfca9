// Finds the level of a class's tree at which each entry is a student's.
import type { FileRequirements } from '../submission.js';
import { METADATA } from './lms/gradescope.js';
import { isExport, systemOf } from './lms/systems.js';
import {
  extensionOf,
  hasArchiveName,
  isClutter,
  isMakefile,
  isSource,
  nameOf,
  resembles,
} from './names.js';
import { leavesItsFolder, type Node } from './tree.js';
import { Notes } from './wording.js';

const MAX_WRAPPERS = 4;
const PAPERWORK = /^(readme(\.\w+)?|index\.html?)$|\.(csv|tsv|xlsx?|ods|ya?ml|json|log)$/i;
const PASSED_OVER = "Passed over what does not look like a student's work:";

/** Goes into the folders that wrap the whole class, and leaves out what is nobody's work. */
export async function unwrap(
  top: readonly Node[],
  { wanted, isArchive }: { wanted: FileRequirements; isArchive: boolean },
  warnings: Notes,
): Promise<Node[]> {
  let nodes = withoutStrays(top, wanted, warnings);

  for (let depth = 0; depth < MAX_WRAPPERS; depth += 1) {
    const [only, ...others] = nodes.filter((node) => !isDocument(node, wanted));
    if (!only || others.length > 0 || isExport(nodes)) {
      break;
    }

    // An archive is usually made of a folder. Otherwise a lone folder is usually a lone student.
    const inside = withoutStrays(await contentsOf(only), wanted, new Notes());
    const isLikely =
      isArchive &&
      depth === 0 &&
      nodes.length === 1 &&
      inside.length > 0 &&
      !inside.some(isOfProject);
    const isClass =
      isExport(inside) ||
      (!inside.some((node) => isWantedFile(node, wanted)) &&
        (isLikely || (await holdsSeveral(inside, wanted))));
    if (!isClass) {
      break;
    }

    if (!isArchive) {
      warnings.addFile('The submissions were taken from the folder', only.name);
    }
    nodes
      .filter((node) => node !== only)
      .forEach(({ name }) => warnings.addFile(PASSED_OVER, name));
    nodes = withoutStrays(await contentsOf(only), wanted, warnings);
  }

  // Elsewhere bob.pdf is a student who sent the wrong thing, and must not vanish from the grades.
  const strays = new Set(isExport(nodes) ? nodes.filter((node) => isDocument(node, wanted)) : []);
  strays.forEach(({ name }) => warnings.addFile(PASSED_OVER, name));
  return nodes.filter((node) => !strays.has(node));
}

/** A file that could not be graded, and that no LMS has put a student's name on. */
export function isDocument(node: Node, wanted: FileRequirements): boolean {
  const { name, content } = node;
  return (
    content.kind === 'file' &&
    extensionOf(name) !== '' &&
    !(isSource(name) || hasArchiveName(name) || systemOf(node) || name === METADATA) &&
    !wanted.required.some((goal) => extensionOf(goal) === extensionOf(name))
  );
}

function isOfProject({ name }: Node): boolean {
  return name === 'src' || isMakefile(name);
}

export async function holdsSeveral(
  nodes: Node[],
  wanted: FileRequirements,
  depth = MAX_WRAPPERS,
): Promise<boolean> {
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
export async function contentsOf({ content }: Node): Promise<Node[]> {
  return content.kind === 'folder' ? content.list().catch(() => []) : [];
}

export function isWantedFile({ name, content }: Node, wanted: FileRequirements): boolean {
  const goals = wanted.required.length > 0 ? wanted.required : ['Makefile'];
  return content.kind === 'file' && goals.some((goal) => resembles(name, nameOf(goal)));
}

export function withoutStrays(
  nodes: readonly Node[],
  wanted: FileRequirements,
  warnings: Notes,
): Node[] {
  const kinds = new Set(wanted.required.map(extensionOf));

  return nodes.filter((node) => {
    const { name, content } = node;
    if (leavesItsFolder(node)) {
      warnings.add('Passed over entries that leave the archive and belong to no student.');
      return false;
    }
    if (name === METADATA || (!name.startsWith('.') && systemOf(node))) {
      return true;
    }
    if (isClutter(name)) {
      return false;
    }

    const isPaperwork =
      content.kind === 'file' && PAPERWORK.test(name) && !kinds.has(extensionOf(name));
    const isStray = isPaperwork || name.startsWith('.') || content.kind === 'special';
    if (isStray) {
      warnings.addFile(PASSED_OVER, name);
    }
    return !isStray;
  });
}
