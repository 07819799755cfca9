// The rows of the reports: one for each person, and one for each submission that counts for nobody.
import { moodleFeedbackName } from '../intake/lms/moodle.js';
import { byCodeUnits } from '../intake/names.js';
import { unusedId } from '../intake/owners.js';
import { listOf, quote } from '../intake/wording.js';
import type { Listing } from '../reports/entries.js';
import type { Adjustment, Student } from '../results.js';
import { type Group, teamColumnOf } from './groups.js';
import { describe, type Described, type Match, Matcher, nameOf } from './matching.js';
import type { Person } from './people.js';
import { type Roster, worksheetTime } from './roster.js';

export interface ClassRow extends Listing {
  readonly id: string;
  readonly student?: Student | undefined;
  readonly person?: Person | undefined;
  /** The submission whose result it shows. */
  readonly submission?: string;
  /** When that was submitted, if it is known. */
  readonly submittedAt?: string | undefined;
  readonly adjustments?: readonly Adjustment[] | undefined;
  /** Why it has none. */
  readonly message?: string;
}

export interface ClassList {
  /** Sorted by id. */
  readonly rows: readonly ClassRow[];
  /** What could not be matched, a sentence for each. */
  readonly problems: readonly string[];
}

type Matched = Match & { readonly submission: Described };

/** In Gradescope a later submission replaces a student's earlier one, whoever else is in it. */
function withoutReplaced(matches: readonly Matched[]): Matched[] {
  const times = matches.map(({ submission: { origin } }) => origin?.submitters && origin.attempt);
  const latest = Math.max(...times.map((time) => time ?? 0));
  return matches.filter((_, index) => (times[index] ?? latest) === latest);
}

/** The one submission that counts for each person. Their own goes before their group's. */
function assign(matches: readonly Matched[], matcher: Matcher): Map<Person, Matched> {
  const candidates = new Map<Person, Matched[]>();
  for (const match of matches) {
    for (const person of new Set(match.people)) {
      candidates.set(person, [...(candidates.get(person) ?? []), match]);
    }
  }

  const assigned = new Map<Person, Matched>();
  for (const [person, claims] of candidates) {
    const all = withoutReplaced(claims);
    const own = all.filter(({ sender }) => sender === person);
    const [first, ...others] = own.length > 0 ? own : all;
    const counts = others.length === 0 ? first : undefined;
    if (all.length > 1) {
      const ids = listOf(all.map(({ submission }) => submission.id));
      const outcome = counts ? 'The one in their own name counts.' : 'None of them counts.';
      matcher.problems.add(`${ids} all match ${quote(describe(person))}. ${outcome}`);
    }
    if (counts) {
      assigned.set(person, counts);
    } else if (first) {
      matcher.possibleSubmissions.set(person, first.submission.id);
    }
  }
  return assigned;
}

/**
 * An LMS gives a group's file to every member. Moodle reads the number in a file's name as its download
 * wrote it: in a team assignment it is a group's, so a participant's could reach another group.
 */
function feedbackOf(
  { submission, sender }: Matched,
  person: Person | undefined,
  isFirst: boolean,
  roster: Roster | undefined,
): Listing['feedbackName'] {
  const { student, origin } = submission;
  if (student?.system === 'moodle' && (!sender || sender === person)) {
    const name = moodleFeedbackName(nameOf(submission), student.lmsId);
    return student.lmsId === '' ? undefined : sender || isFirst ? name : null;
  }
  if (roster?.system === 'moodle') {
    const participant = teamColumnOf(roster) < 0 ? person?.lmsId : undefined;
    return participant && moodleFeedbackName(person?.label ?? '', participant);
  }
  return origin?.feedbackName === undefined || isFirst ? origin?.feedbackName : null;
}

export function listClass(
  submissions: readonly Described[],
  roster: Roster | undefined,
  groups: readonly Group[],
): ClassList {
  const matcher = new Matcher(roster, groups);
  const matches = submissions.map((submission) => ({ ...matcher.match(submission), submission }));
  const assigned = assign(matches, matcher);

  const used = new Set(submissions.map(({ id }) => id));
  const rowOf = (person: Person, isLate = false): ClassRow => {
    const { label, lmsId, name } = person;
    const id = unusedId(used.has(label) && lmsId ? `${label}_${lmsId}` : label, used);
    used.add(id);
    const student = roster?.system && lmsId ? { system: roster.system, lmsId, isLate } : undefined;
    return { id, student, person, name };
  };

  const rows: ClassRow[] = matches.flatMap((match) => {
    const { submission, sender, group } = match;
    const { id, student, origin } = submission;
    const people = [...new Set(match.people)].filter((person) => assigned.get(person) === match);
    return (people.length > 0 ? people : [undefined]).map((person, index) => ({
      ...(person && person !== sender
        ? rowOf(person, student?.isLate)
        : { id, student, person, name: person?.name ?? origin?.name }),
      group,
      submission: id,
      submittedAt:
        origin?.submittedAt ??
        (roster && student?.system === 'moodle' ? worksheetTime(roster, person) : undefined),
      feedbackName: feedbackOf(match, person, index === 0, roster),
    }));
  });

  for (const person of matcher.people.filter((each) => !assigned.has(each))) {
    const doubt = matcher.possibleSubmissions.get(person);
    const message = doubt
      ? `No submission is known to be theirs, though ${quote(doubt)} may be.`
      : 'Nothing was handed in.';
    rows.push({ ...rowOf(person), message });
  }
  rows.sort((left, right) => byCodeUnits(left.id, right.id));
  return { rows, problems: matcher.problems.list() };
}
