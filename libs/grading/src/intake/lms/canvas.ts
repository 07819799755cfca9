// Canvas names a file NAME[_LATE]_USER_ATTACHMENT_FILE. A group's has the group's name, and the user id of one member.
//
// NAME may end in a number and FILE may begin with one, so group_1_501_9001_a.c reads in two ways. The
// other entries decide: an export's user ids are of one size, and so are its attachment ids.
import type { Node } from '../tree.js';
import { type Exported, type Lms, partsOf } from './exported.js';

const FORMS = [
  /^(?<late>LATE_)?(?<name>anon_(?<user>[A-Za-z\d]+))_(?<attachment>\d+)_(?<file>.+)$/s,
  /^(?<name>.+?)(?<late>_LATE|_late)?_(?<user>\d+)_(?<attachment>\d+)_(?<file>.+)$/s,
  /^(?<late>LATE_)?(?<name>anon_(?<user>[A-Za-z\d]+))_(?<file>(?:text|link)\.html)$/,
  /^(?<name>.+?)(?<late>_LATE|_late)?_(?<user>\d+)_(?<file>(?:text|link)\.html)$/s,
];

/** What is left of a name if its first number belongs to NAME. */
const SHIFTED_FILE = [/^(?<attachment>\d+)_(?<file>.+)$/s, /^(?<file>(?:text|link)\.html)$/];

interface Parsed {
  readonly node: Node;
  readonly name: string;
  readonly user: string;
  /** Text and links have none. */
  readonly attachment: string | undefined;
  readonly file: string;
  readonly isLate: boolean;
}

function parse(node: Node): Parsed {
  const { name = '', user = '', attachment, file = '', late } = partsOf(node.name, ...FORMS) ?? {};
  return { node, name, user, attachment, file, isLate: late !== undefined };
}

function isAnonymous({ name, user }: Parsed): boolean {
  return name === `anon_${user}`;
}

/** The other way to read it, if there is one. */
function shifted(parsed: Parsed): Parsed | undefined {
  const { name, user, attachment, file, isLate } = parsed;
  const rest = partsOf(file, ...SHIFTED_FILE);
  if (!rest?.file || attachment === undefined || isLate || isAnonymous(parsed)) {
    return undefined;
  }
  const moved = { name: `${name}_${user}`, user: attachment, attachment: rest.attachment };
  return { ...parsed, ...moved, file: rest.file };
}

function medianOf(ids: readonly (string | undefined)[]): number {
  const numbers = ids.map(Number).filter((id) => id > 0);
  return numbers.sort((one, other) => one - other)[numbers.length >> 1] ?? NaN;
}

/** Gives a function that picks the likelier reading of an entry. */
function resolverFor(all: readonly Parsed[]): (parsed: Parsed) => Parsed {
  const certain = all.filter((parsed) => !shifted(parsed));
  const usualUser = medianOf(certain.map(({ user }) => user));
  const usualAttachment = medianOf(certain.map(({ attachment }) => attachment));
  const distance = (id: string | undefined, usual: number): number =>
    Math.abs(Math.log((Number(id) + 1) / usual)) || 0;
  const unlikelihood = ({ user, attachment }: Parsed): number =>
    distance(user, usualUser) + distance(attachment, usualAttachment);

  return (parsed) => {
    const other = shifted(parsed);
    if (!other) {
      return parsed;
    }
    const siblings = all.filter((each) => each !== parsed && each.name === parsed.name);
    if (siblings.some(({ attachment }) => attachment === parsed.attachment)) {
      return other;
    }
    if (usualUser > 0) {
      return unlikelihood(other) < unlikelihood(parsed) ? other : parsed;
    }
    const isNumberedGroup =
      /(group|team)$/.test(parsed.name) ||
      parsed.user.length === 1 ||
      siblings.some(({ user }) => user !== parsed.user && user.length <= 2);
    return isNumberedGroup ? other : parsed;
  };
}

/** Canvas's re-upload takes the first two numbers that stand alone for the user and the attachment. */
function feedbackNameOf(parsed: Parsed): string | undefined {
  const { name, user, attachment } = parsed;
  const plain = name.replace(/^(?=\d+(_|$))/, 'group').replace(/_(?=\d)/g, '');
  const start = isAnonymous(parsed) ? name : `${plain}_${user}`;
  return attachment && `${start}_${attachment}_feedback.html`;
}

export const canvas: Lms = {
  recognizes: ({ name, content }) =>
    content.kind !== 'folder' && partsOf(name, ...FORMS) !== undefined,

  read(nodes): Exported[] {
    const all = nodes.map(parse);
    return all.map(resolverFor(all)).map((parsed) => ({
      node: parsed.node,
      id: parsed.name,
      student: { system: 'canvas', lmsId: parsed.user, isLate: parsed.isLate },
      file: parsed.file,
      attempt: Number(parsed.attachment ?? 0),
      feedbackName: feedbackNameOf(parsed),
    }));
  },
};
