// Keeps ids stable between runs. An id depends on who else is in a download: "lee" in one may be "lee_12" in
// the next, where "lee" is another student. So a student with a saved result keeps its id, and nobody else gets it.
import { unusedId } from '../intake/owners.js';
import type { Submission } from '../submission.js';
import type { Described } from './matching.js';

function keyOf({ student }: Described): string | undefined {
  return student?.lmsId ? `${student.system} ${student.lmsId}` : undefined;
}

/** By the LMS's id, where that is one submission's alone. */
function byKey(all: readonly Described[]): Map<string | undefined, Described | undefined> {
  const found = new Map<string | undefined, Described | undefined>([[undefined, undefined]]);
  all.forEach((each) => found.set(keyOf(each), found.has(keyOf(each)) ? undefined : each));
  return found;
}

export function withSavedIds(
  submissions: readonly Submission[],
  saved: readonly Described[],
): Submission[] {
  const [earlier, current] = [byKey(saved), byKey(submissions)];
  const savedById = new Map(saved.map((each) => [each.id, each]));
  const savedOf = (each: Submission): Described | undefined =>
    current.get(keyOf(each)) && earlier.get(keyOf(each));
  const claimed = new Set(submissions.map((each) => savedOf(each)?.id));
  const used = new Set([...saved, ...submissions].map(({ id }) => id));

  return submissions.map((submission) => {
    const { id, student } = submission;
    const own = savedOf(submission);
    const holder = savedById.get(id);
    if (own || !holder) {
      return { ...submission, id: own?.id ?? id };
    }
    const isAnothers = student && holder.student && keyOf(holder) !== keyOf(submission);
    if (isAnothers || claimed.has(id)) {
      const other = unusedId(student?.lmsId ? `${id}_${student.lmsId}` : id, used);
      used.add(other);
      return { ...submission, id: other };
    }
    // Work that came by other ways than the LMS is still that student's, though the LMS's time is not its time.
    const origin = holder.origin && {
      ...holder.origin,
      submittedAt: submission.origin?.submittedAt,
    };
    return student ? submission : { ...submission, student: holder.student, origin };
  });
}

/** Whether a result is saved for an attempt that came after this one. */
export function isSuperseded({ origin }: Described, saved: Described | undefined): boolean {
  return Boolean(origin?.attempt && origin.attempt < (saved?.origin?.attempt ?? 0));
}
