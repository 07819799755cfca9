// The processes that use a file through no descriptor.
import { mapInGroups } from '#async';
import type { FileStatus } from '../helper/peeker.js';
import { fileKeyOf } from '../inspect/descriptor-table.js';
import { type Mapping, readMemoryMap } from '../inspect/memory-map.js';
import { listPids } from '../inspect/proc.js';
import type { ExplanationContext } from './context.js';

/** A memory map may take a MiB. */
const PROCESSES_AT_ONCE = 8;

async function processesThat(
  { peeker }: ExplanationContext,
  test: (pid: number) => Promise<boolean>,
): Promise<number[]> {
  const pids = await listPids(peeker);
  const answers = await mapInGroups(pids, PROCESSES_AT_ONCE, test);
  return pids.filter((_, index) => answers[index]);
}

export function processesRunning(context: ExplanationContext, file: FileStatus): Promise<number[]> {
  return processesThat(context, async (pid) => {
    const program = await context.peeker.status(`/proc/${pid}/exe`, true);
    return program !== undefined && fileKeyOf(program) === fileKeyOf(file);
  });
}

export function processesMapping(
  context: ExplanationContext,
  file: FileStatus,
  counts: (mapping: Mapping) => boolean = () => true,
): Promise<number[]> {
  return processesThat(context, async (pid) =>
    (await readMemoryMap(context.peeker, pid)).some(
      (each) => each.fileKey === fileKeyOf(file) && counts(each),
    ),
  );
}
