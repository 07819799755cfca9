// Outside an LMS export, the submissions folder must have one entry for each student. This file detects
// other layouts and stops the run, which would otherwise give everyone 0.
import { badInput } from '#errors';
import type { FileRequirements } from '../submission.js';
import { archiveFormatOf } from './formats.js';
import { MAX_BYTES, MAX_LISTED } from './limits.js';
import { hasArchiveName, isHeader, isMakefile } from './names.js';
import { type Node, sourceOf } from './tree.js';
import { contentsOf, holdsSeveral, isDocument, isWantedFile, withoutStrays } from './unwrap.js';
import { listOf, Notes } from './wording.js';
import { listZip } from './zip.js';

const ONE_STUDENT =
  "A file that the assignment asks for is at the top, so this looks like one student's work. To grade it as one, add --single.";

function notUnderstood(problem: string, advice: string): Error {
  return badInput(
    `The layout of the submissions is not understood, so nothing was graded. ${problem} ${advice}`,
  );
}

/** Whether it is a file that cannot be all of anyone's work. */
function isFragment(node: Node, wanted: FileRequirements): boolean {
  const { name, content } = node;
  const isPart = (isHeader(name) || isMakefile(name)) && !wanted.required.some(isHeader);
  return (
    content.kind === 'file' &&
    !hasArchiveName(name) &&
    (wanted.required.length > 1 || isPart || isDocument(node, wanted))
  );
}

/** An archive that cannot be opened is reported when its submission is read. */
async function entriesIn(node: Node): Promise<Node[]> {
  if (node.content.kind !== 'file' || !hasArchiveName(node.name)) {
    return contentsOf(node);
  }
  return node.content
    .read(MAX_BYTES)
    .then(({ data }) =>
      archiveFormatOf(data) === 'zip' ? listZip(sourceOf(data), MAX_LISTED) : [],
    )
    .catch(() => []);
}

async function areClasses(nodes: readonly Node[], wanted: FileRequirements): Promise<boolean> {
  for (const node of nodes) {
    const inside = withoutStrays(await entriesIn(node), wanted, new Notes());
    if (
      inside.some((each) => isWantedFile(each, wanted)) ||
      !(await holdsSeveral(inside, wanted))
    ) {
      return false;
    }
  }
  return nodes.length > 0;
}

export async function checkLayout(
  nodes: readonly Node[],
  wanted: FileRequirements,
  warnings: Notes,
): Promise<void> {
  const isOneStudent = nodes.some((node) => isWantedFile(node, wanted));
  const fragments = nodes.filter((node) => isFragment(node, wanted)).map(({ name }) => name);
  if (fragments.length > 1 && fragments.length * 2 >= nodes.length) {
    throw notUnderstood(
      `${listOf(fragments)} cannot each be a student's work.`,
      isOneStudent
        ? ONE_STUDENT
        : 'Give a download from Canvas, Moodle, Blackboard, Brightspace, Gradescope or Autolab, or a folder or archive for each student.',
    );
  }
  if (await areClasses(nodes, wanted)) {
    throw notUnderstood(
      `There seem to be several students in each of ${listOf(nodes.map(({ name }) => name))}.`,
      "Grade each in turn into the same --out, or add --single if it is one student's work.",
    );
  }

  if (isOneStudent) {
    warnings.add(ONE_STUDENT);
  }
  if (nodes.length === 1 && nodes.every(({ name }) => hasArchiveName(name))) {
    warnings.add(
      'There is only one archive, which is graded as one student. If it holds the class, give the archive itself as SUBMISSIONS.',
    );
  }
}
