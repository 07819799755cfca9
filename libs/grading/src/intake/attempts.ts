// Which of a student's uploads are graded, when the download has more than the last.
import type { Student } from '../results.js';
import type { FileRequirements } from '../submission.js';
import { wantedPaths } from './collect.js';
import {
  extensionOf,
  hasArchiveName,
  isMakefile,
  isSource,
  nameOf,
  resembles,
  withoutCopyMark,
} from './names.js';
import type { Node } from './tree.js';
import { type Notes, quote } from './wording.js';

export interface Upload {
  readonly node: Node;
  readonly attempt: number;
}

/** `uploads` are one student's. An attempt that had no file is among `attempts` all the same. */
export function latestWork(
  { uploads, attempts }: { uploads: readonly Upload[]; attempts: readonly number[] },
  system: Student['system'] | undefined,
  wanted: FileRequirements,
  notes: Notes,
): Node[] {
  const latestFirst = uploads.toSorted((left, right) => right.attempt - left.attempt);
  const goals = wantedPaths(wanted).map(nameOf);
  if (system === 'canvas') {
    return latestOfEachFile(latestFirst, goals, notes);
  }

  const order = [...new Set(attempts)].sort((left, right) => left - right);
  const work = latestFirst.find(({ node }) => couldBeWork(node, goals)) ?? latestFirst[0];
  const chosen = latestFirst.filter(({ attempt }) => attempt === work?.attempt);
  if (work && order.length > 1) {
    notes.add(
      work.attempt === order.at(-1)
        ? `Graded the latest of ${order.length} attempts.`
        : `Graded attempt ${order.indexOf(work.attempt) + 1} of ${order.length}, since no later one has any code.`,
    );
  }

  const nodes = chosen.map(({ node }) => node);
  return system === 'brightspace' ? withEarlierFiles(nodes, latestFirst, goals, notes) : nodes;
}

function isContainer({ name, content }: Node): boolean {
  return content.kind === 'folder' || hasArchiveName(name);
}

function isWanted({ name }: Node, goals: readonly string[]): boolean {
  return goals.some((goal) => resembles(name, goal));
}

function couldBeWork(node: Node, goals: readonly string[]): boolean {
  return isContainer(node) || isSource(node.name) || isWanted(node, goals);
}

/** Brightspace adds each upload to those before, so a student may send one file at a time. */
function withEarlierFiles(
  latest: readonly Node[],
  latestFirst: readonly Upload[],
  goals: readonly string[],
  notes: Notes,
): Node[] {
  const nodes = [...latest];
  for (const goal of goals) {
    const couldBeIt = (node: Node): boolean =>
      isContainer(node) ||
      resembles(node.name, goal) ||
      (extensionOf(node.name) === extensionOf(goal) && !isWanted(node, goals));
    const earlier = latestFirst.find(({ node }) => resembles(node.name, goal));
    if (earlier && !latest.some(couldBeIt)) {
      nodes.push(earlier.node);
      notes.addFile('Took from an earlier attempt', earlier.node.name);
    }
  }
  return nodes;
}

/** Canvas numbers files and not attempts. Of several uploads of one file, the last is the one that was meant. */
function latestOfEachFile(
  latestFirst: readonly Upload[],
  goals: readonly string[],
  notes: Notes,
): Node[] {
  // part-1.c and part-2.c may be two files, so a mark counts only on a name that we know.
  const keyOf = ({ node: { name } }: Upload): string => {
    const plain = withoutCopyMark(name);
    const isKnown =
      hasArchiveName(plain) || isMakefile(plain) || goals.some((goal) => resembles(plain, goal));
    return isKnown && !goals.includes(name) ? plain : name;
  };

  const kept: Node[] = [];
  const latest = new Map<string, Upload>();
  for (const one of latestFirst) {
    const later = latest.get(keyOf(one)) ?? one;
    latest.set(keyOf(one), later);
    if (later.attempt > one.attempt) {
      notes.addFile(`Used the later upload ${quote(later.node.name)}, and not`, one.node.name);
    } else {
      kept.push(one.node);
    }
  }
  return kept;
}
