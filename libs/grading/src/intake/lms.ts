// The names that Canvas and Moodle give to what they export.
import type { Student } from '../results.js';
import type { Wanted } from '../submission.js';
import { wantedPaths } from './collect.js';
import { hasArchiveName, isMakefile, nameOf, resembles, withoutCopyMark } from './names.js';
import type { Node } from './tree.js';
import { type Notes, quote } from './wording.js';

const MOODLE = /^(?<name>.+?)_(?<id>\d+)_assignsubmission_[a-z]+(?:_(?<file>.*))?$/s;

// A name may hold underscores and so may a file's, so the first two numbers are taken for the ids.
const CANVAS = [
  /^(?<late>LATE_)?(?<name>anon_(?<id>[A-Za-z\d]+))_(?<upload>\d+)_(?<file>.+)$/s,
  /^(?<name>.+?)(?<late>_LATE|_late)?_(?<id>\d+)_(?<upload>\d+)_(?<file>.+)$/s,
  /^(?<late>LATE_)?(?<name>anon_(?<id>[A-Za-z\d]+))_(?<file>(?:text|link)\.html)$/,
  /^(?<name>.+?)(?<late>_LATE|_late)?_(?<id>\d+)_(?<file>(?:text|link)\.html)$/s,
];

export interface Exported {
  readonly name: string;
  readonly student: Student;
  /** The student's own name for it. Empty for a folder that the LMS made. */
  readonly file: string;
  /** Canvas's attachment id, which grows with time. */
  readonly upload: number;
}

export function parseExported(entryName: string): Exported | undefined {
  const moodle = MOODLE.exec(entryName);
  const groups = (moodle ?? CANVAS.map((form) => form.exec(entryName)).find(Boolean))?.groups;
  if (!groups) {
    return undefined;
  }

  const { name = '', id = '', file = '', upload = '0', late } = groups;
  return {
    name,
    student: { system: moodle ? 'moodle' : 'canvas', lmsId: id, isLate: late !== undefined },
    file,
    upload: Number(upload),
  };
}

/** Other names can look like Canvas's by chance, so those count only where they are the rule. */
export function isExport(nodes: readonly Node[]): boolean {
  const exported = nodes.filter(({ name, content }) => {
    const system = parseExported(name)?.student.system;
    return system === 'moodle' || (system === 'canvas' && content.kind === 'file');
  });
  return exported.length > 0 && exported.length * 2 >= nodes.length;
}

export interface Upload {
  readonly node: Node;
  readonly upload: number;
}

/** Of several uploads to Canvas of one file, the last is the one that the student meant. */
export function latestUploads(uploads: readonly Upload[], wanted: Wanted, notes: Notes): Node[] {
  const goals = wantedPaths(wanted).map(nameOf);

  // part-1.c and part-2.c may be two files, so a mark counts only on a name that we know.
  const keyOf = ({ node: { name } }: Upload): string => {
    const plain = withoutCopyMark(name);
    const isKnown =
      hasArchiveName(plain) || isMakefile(plain) || goals.some((goal) => resembles(plain, goal));
    return isKnown && !goals.includes(name) ? plain : name;
  };

  const kept: Node[] = [];
  const latest = new Map<string, Upload>();
  for (const one of uploads.toSorted((left, right) => right.upload - left.upload)) {
    const later = latest.get(keyOf(one)) ?? one;
    latest.set(keyOf(one), later);
    if (later.upload > one.upload) {
      notes.addFile(`Used the later upload ${quote(later.node.name)}, and not`, one.node.name);
    } else {
      kept.push(one.node);
    }
  }
  return kept;
}
