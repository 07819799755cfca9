import { runLoad } from '../load/load.js';
import { repeats } from './measure.js';
import type { Row } from './row.js';

const BUDGET_MB = 512;
/** For the server itself, its caches, and garbage that is yet to be collected. */
const BEYOND_BUDGET_MB = 512;
const LONGEST_PAUSE_MS = 100;

export async function hostileTenants(): Promise<Row[]> {
  const reports = [];
  for (const clients of [16, 160]) {
    reports.push(await runLoad({ clients, seconds: repeats(45), seed: 1, budgetMb: BUDGET_MB }));
  }
  const problems = reports.flatMap(({ quiet, faults }) => [...quiet.errors, ...faults]);
  if (problems.length > 0) {
    throw new Error(`The quiet tenant got an error, or the server failed: ${problems[0]}`);
  }

  return [
    {
      work: 'peak resident memory under 16 and 160 hostile clients',
      figure: Math.max(...reports.map(({ peakResidentMb }) => peakResidentMb)),
      baseline: `a budget of ${BUDGET_MB} MiB, and ${BEYOND_BUDGET_MB} more`,
      baselineFigure: BUDGET_MB + BEYOND_BUDGET_MB,
      unit: 'MiB',
      target: 1,
    },
    {
      work: 'the longest pause of the event loop under those',
      figure: Math.max(...reports.map(({ longestPause }) => longestPause.wallMs)),
      baseline: 'its limit',
      baselineFigure: LONGEST_PAUSE_MS,
      target: 1,
    },
    {
      work: 'the longest without the time spent waiting for a CPU',
      figure: Math.max(...reports.map(({ longestPause }) => longestPause.ownMs)),
      baseline: 'its limit',
      baselineFigure: LONGEST_PAUSE_MS,
      target: 1,
    },
  ];
}
