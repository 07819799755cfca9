import type { Outline, SubmissionResult } from '../results.js';
import { JunitDocument } from './junit.js';
import { autolab, gradescope, prairielearn } from './platforms.js';
import { studentView, type Release } from './student-view.js';

export const REPORT_FORMATS = ['gradescope', 'autolab', 'prairielearn', 'junit'] as const;

export type ReportFormat = (typeof REPORT_FORMATS)[number];

/** One submission in another system's format, which its student may get to see. Ends in a newline. */
export function formatResult(
  format: ReportFormat,
  outline: Outline,
  result: SubmissionResult,
  release: Release,
): string {
  if (format !== 'junit') {
    return { gradescope, autolab, prairielearn }[format](result, release);
  }
  const document = new JunitDocument(outline.name);
  const suite = document.suite(studentView(result, release));
  return document.start() + suite + JunitDocument.END;
}
