// Blackboard names a file ASSIGNMENT_USERNAME_attempt_TIME_FILE, with "attempt" in the course's language.
// Each attempt has a receipt, ASSIGNMENT_USERNAME_attempt_TIME.txt. Both the assignment and the username
// may hold underscores, and Blackboard alters some names of files, so the receipt has the last word.
import { badInput } from '#errors';
import { nameOf } from '../names.js';
import type { Node } from '../tree.js';
import { listOf, Unreadable } from '../wording.js';
import { type Exported, type Lms, localTime, partsOf } from './exported.js';

const FORM =
  /^(?<head>.+?_.+?)_\p{L}+_(?<day>\d{4}-\d\d-\d\d)-(?<time>\d\d-\d\d-\d\d)(?:_(?<file>.+)|\.txt)$/su;

const MAX_RECEIPT_BYTES = 1024 * 1024;

/** The labels are translated, so a receipt is read by its shape. */
const STUDENT_LINE = /^[^:\n]+: *(?<name>.*) \((?<username>[^()\n]+)\)\s*(\n|$)/;
const FILE_LINES = /^[\t ]+[^:\n]+: (.+)\r?\n[\t ]+[^:\n]+: (.+)$/gm;

interface Receipt {
  readonly name: string | undefined;
  readonly username: string | undefined;
  /** The student's name for each file, by its name in the download. */
  readonly files: ReadonlyMap<string | undefined, string>;
}

async function readReceipt({ content }: Node): Promise<Receipt> {
  let text = '';
  try {
    text = content.kind === 'file' ? (await content.read(MAX_RECEIPT_BYTES)).data.toString() : '';
  } catch (error) {
    // The entries' own names say nearly as much.
    if (!(error instanceof Unreadable)) {
      throw error;
    }
  }
  const { name, username } = partsOf(text, STUDENT_LINE) ?? {};
  const files = [...text.matchAll(FILE_LINES)].map(
    ([, original = '', stored]) => [stored, nameOf(original.replaceAll('\\', '/'))] as const,
  );
  return { name, username, files: new Map(files) };
}

/** What comes before the username in each head, with its underscore. */
function assignmentOf(heads: readonly string[], named: ReadonlySet<string>): string {
  let [prefix = ''] = named.size > 0 ? named : heads;
  const fits = (): boolean =>
    prefix.endsWith('_') && heads.every((head) => head.startsWith(prefix));
  while (named.size === 0 && prefix !== '' && !fits()) {
    prefix = prefix.slice(0, -1);
  }
  if (named.size > 1 || !fits()) {
    throw badInput(
      `This Blackboard download is of several assignments: ${listOf(named.size > 1 ? named : heads)}. Download one at a time.`,
    );
  }
  return prefix;
}

export const blackboard: Lms = {
  recognizes: ({ name }) => FORM.test(name),

  async read(nodes): Promise<Exported[]> {
    const entries = nodes.map((node) => {
      const { head = '', day, time = '', file } = partsOf(node.name, FORM) ?? {};
      return { node, head, file, attempt: Date.parse(`${day}T${time.replaceAll('-', ':')}Z`) || 0 };
    });

    const receipts = new Map<string, Receipt>();
    const assignments = new Set<string>();
    for (const { node, head, attempt } of entries.filter(({ file }) => file === undefined)) {
      const receipt = await readReceipt(node);
      receipts.set(`${attempt} ${head}`, receipt);
      if (receipt.username !== undefined && head.endsWith(`_${receipt.username}`)) {
        assignments.add(head.slice(0, -receipt.username.length));
      }
    }

    const heads = entries.map(({ head }) => head);
    const { length } = assignmentOf(heads, assignments);
    return entries.map(({ node, head, file, attempt }) => {
      const receipt = receipts.get(`${attempt} ${head}`);
      const id = head.slice(length);
      return {
        node,
        id,
        name: receipt?.name,
        student: { system: 'blackboard', lmsId: id, isLate: false },
        file: receipt?.files.get(node.name) || file,
        isReceipt: file === undefined,
        attempt,
        submittedAt: localTime(attempt),
      };
    });
  },
};
