import { SingleBar } from 'cli-progress';

/** Where nobody watches a terminal, a line is written this often. */
const LINE_EVERY_MS = 10_000;

export function startProgress(total: number): Pick<SingleBar, 'increment' | 'stop'> {
  const bar = new SingleBar({
    format: process.stderr.isTTY
      ? '{bar} {value}/{total}, {eta_formatted} left'
      : 'Graded {value} of {total}.',
    stream: process.stderr,
    noTTYOutput: true,
    notTTYSchedule: LINE_EVERY_MS,
    etaBuffer: 50,
    clearOnComplete: true,
    linewrap: true,
  });
  bar.start(total, 0);
  return bar;
}
