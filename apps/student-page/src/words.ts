import type { AttemptView } from '#grading-worker';

const STATES = { queued: 'Waiting', running: 'Testing', superseded: 'Not tested', done: '' };

const STATUSES = {
  graded: '',
  build_failed: 'Build failed',
  missing_files: 'Missing files',
  unreadable: 'Unreadable',
  error: 'Grader error',
};

export const TEST_WORDS = {
  passed: 'Passed',
  failed: 'Failed',
  skipped: 'Not run',
  error: 'Grader error',
};

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function sizeWords(bytes: number): string {
  if (bytes < 1024) {
    return counted(bytes, 'byte');
  }
  return bytes < 2 ** 20
    ? `${Math.ceil(bytes / 1024)} KB`
    : `${Math.ceil((10 * bytes) / 2 ** 20) / 10} MB`;
}

/** In the student's own time zone, which it names. */
export function timeWords(time: string): string {
  return new Date(time).toLocaleString(undefined, {
    weekday: 'short',
    month: 'short',
    day: 'numeric',
    hour: 'numeric',
    minute: '2-digit',
    timeZoneName: 'short',
  });
}

/** A deadline includes the whole of its last second. */
export function isAfterDue(time: number, due: string | null): boolean {
  return due !== null && time >= Date.parse(due) + 1000;
}

/** Its score, or else what it has in place of one. */
export function outcomeWords({ state, result }: AttemptView): string {
  if (!result) {
    return STATES[state];
  }
  const { status, score, maxScore } = result;
  return (
    STATUSES[status] || (maxScore === 0 && score === 0 ? 'Received' : `${score} / ${maxScore}`)
  );
}
