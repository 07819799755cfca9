// Brightspace names a folder "USER-ASSIGNMENT - NAME - TIME", or a file the same with " - FILE" after it.
// TIME is written in the instructor's locale, as in "Dec 5, 2024 1149 AM" or "5 December 2024 23_49".
import { badInput } from '#errors';
import type { Node } from '../tree.js';
import { quote } from '../wording.js';
import { type Exported, type Lms, localTime, partsOf } from './exported.js';

const FORM =
  /^(?<prefix>(?<user>\d+)-\d+ - (?<name>.+?) ?- (?<time>(?:(?! - ).)*\b20\d\d\b.*?\d\d.*?))(?: - (?<file>.+))?$/s;

const CLOCK = String.raw`,?\s(?<hour>\d{1,2})[:_.]?(?<minute>\d\d)\s?(?:(?<half>[AP])\.?M\.?)?$`;
const TIMES = [
  String.raw`^(?<month>\p{L}+)\.? (?<day>\d{1,2}),? (?<year>\d{4})`,
  String.raw`^(?<day>\d{1,2})\.? (?<month>\p{L}+)[.,]? (?<year>\d{4})`,
  String.raw`^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)`,
].map((date) => new RegExp(date + CLOCK, 'iu'));

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

function timeOf(text: string): number | undefined {
  const { year, month = '', day, hour, minute, half } = partsOf(text, ...TIMES) ?? {};
  const index = (Number(month) || MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1) - 1;
  const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : Number(hour);
  return index < 0 ? undefined : Date.UTC(Number(year), index, Number(day), hours, Number(minute));
}

type Parsed = Record<'prefix' | 'user' | 'name' | 'time', string> & { node: Node; file?: string };

/** The entries of one student or group. */
function readOwn(entries: readonly Parsed[]): Exported[] {
  return entries.map(({ node, prefix, user, name, time, file }) => {
    const attempt = timeOf(time);
    if (attempt === undefined && entries.some((other) => other.time !== time)) {
      throw badInput(
        `${quote(name)} has several attempts, and the time ${quote(time)} is not understood. Set Brightspace's language to English, and download again.`,
      );
    }
    return {
      node,
      id: entries.every((other) => other.name === name) ? name : groupOf(name),
      student: { system: 'brightspace', lmsId: user, isLate: false },
      file,
      attempt: attempt ?? 0,
      submittedAt: localTime(attempt),
      feedbackName: `${prefix} - feedback.html`,
    };
  });
}

/** A group's name may be followed by that of the member who uploaded. */
export function groupOf(name: string): string {
  return name.replace(/ - .*/s, '');
}

export const brightspace: Lms = {
  recognizes: ({ name }) => FORM.test(name),

  read(nodes): Exported[] {
    const owners = new Map<string, Parsed[]>();
    for (const node of nodes) {
      const parsed = { ...partsOf(node.name, FORM), node } as Parsed;
      const key = `${parsed.user} ${groupOf(parsed.name)}`;
      owners.set(key, [...(owners.get(key) ?? []), parsed]);
    }
    return [...owners.values()].flatMap(readOwn);
  },
};
