// `npm run bench`: prints the table of docs/internals/performance.md. Each row is a figure beside
// its baseline from the same run, taken through the public API.
//
// To add a row, write a function that returns it (`compare` in measure.ts does the timing), and list
// the function in PARTS.
import { cpus, release } from 'node:os';
import { parseArgs } from 'node:util';
import { isInstalled } from '../support/daemon.js';
import { stopEngines } from '../support/engines.js';
import { has } from '../support/prerequisites.js';
import { batch, call, callOverSsh, emptyRequest, forkAndWait, forwardedCall } from './calls.js';
import { afterOneEdit, startFromCheckpoint } from './checkpoints.js';
import { copies, runTrue } from './commands.js';
import { gradingSpeed } from './grading.js';
import { growth } from './growth.js';
import { hostileTenants } from './hostile.js';
import { idleSandboxes } from './idle.js';
import { sandboxesFromImage } from './images.js';
import { download } from './network.js';
import { lineOf, type Row, TABLE_HEAD } from './row.js';
import { pythonCall, sdkSize } from './sdk.js';
import { withServer } from './servers.js';
import { snapshotsAndChanges } from './snapshots.js';
import { coldStart, lifecycle, warmStart } from './starts.js';
import { step } from './stepping.js';
import { studentsSubmitting } from './students.js';
import { ruledRun, tracedRun } from './tracing.js';

type Need = Parameters<typeof has>[0] | 'bwrap';

interface Part {
  /** Without one of these, the part is skipped. */
  readonly needs?: readonly Need[];
  readonly measure: () => Promise<Row | Row[]> | Row;
}

/** In the order of the table. */
const PARTS: Readonly<Record<string, Part>> = {
  empty: { measure: () => withServer(emptyRequest) },
  call: { measure: () => call('native') },
  'call-docker': { needs: ['docker'], measure: () => call('docker') },
  batch: { measure: () => withServer(batch) },
  fork: { measure: () => withServer(forkAndWait) },
  ssh: { needs: ['ssh'], measure: callOverSsh },
  cluster: { needs: ['postgres'], measure: forwardedCall },
  warm: { measure: () => withServer(warmStart) },
  cold: { needs: ['docker'], measure: coldStart },
  life: { needs: ['docker', 'bwrap'], measure: () => withServer(lifecycle) },
  true: { needs: ['docker'], measure: () => withServer(runTrue) },
  copies: { needs: ['docker'], measure: () => withServer(copies) },
  network: { measure: download },
  tracing: { needs: ['strace'], measure: () => withServer(tracedRun) },
  rules: { measure: () => withServer(ruledRun) },
  stepping: { measure: () => withServer(step) },
  snapshots: { measure: () => withServer(snapshotsAndChanges) },
  checkpoints: { measure: startFromCheckpoint },
  resaving: { measure: () => withServer(afterOneEdit) },
  images: { measure: () => withServer(sandboxesFromImage) },
  grading: { measure: gradingSpeed },
  students: { measure: studentsSubmitting },
  sdk: { measure: sdkSize },
  python: { needs: ['pythonSdk'], measure: () => withServer(pythonCall) },
  idle: { measure: () => withServer(idleSandboxes) },
  hostile: { measure: hostileTenants },
  growth: { measure: growth },
};

// measure.ts reads --smoke.
const { positionals: wanted } = parseArgs({
  options: { smoke: { type: 'boolean' } },
  allowPositionals: true,
});
const unknown = wanted.find((name) => !(name in PARTS));
if (unknown !== undefined) {
  throw new Error(`There is no part "${unknown}", only ${Object.keys(PARTS).join(', ')}.`);
}

console.error(
  `${cpus().length} x ${cpus()[0]?.model}, Linux ${release()}, Node ${process.version}`,
);
console.log(TABLE_HEAD);
try {
  for (const [name, { needs = [], measure }] of Object.entries(PARTS)) {
    if (wanted.length > 0 && !wanted.includes(name)) {
      continue;
    }
    const missing = needs.filter((need) => !(need === 'bwrap' ? isInstalled(need) : has(need)));
    if (missing.length > 0) {
      console.error(`SKIPPED "${name}": it needs ${missing.join(' and ')}.`);
    } else {
      console.log([await measure()].flat().map(lineOf).join('\n'));
    }
  }
} finally {
  await stopEngines();
}
