// Runs may share an output folder, as when each grades one student. They write its reports in turn.
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { badInput } from '#errors';

const MAX_WAIT_MS = 120_000;
const RETRY_MS = 50;

/** The file is empty for a moment after it is made. */
async function isAbandoned(path: string): Promise<boolean> {
  const pid = Number(await readFile(path, 'utf8').catch(() => ''));
  try {
    return pid > 0 && !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

export async function withLock<T>(out: string, work: () => Promise<T>): Promise<T> {
  const path = join(out, '.callbox-lock');
  for (let waited = 0; ; waited += RETRY_MS) {
    try {
      await writeFile(path, String(process.pid), { flag: 'wx' });
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') {
        throw error;
      }
    }
    if (waited > MAX_WAIT_MS) {
      throw badInput(
        `Another run is writing the reports in ${out}. If there is none, remove ${path}.`,
      );
    }
    await ((await isAbandoned(path)) ? rm(path, { force: true }) : sleep(RETRY_MS));
  }
  return work().finally(() => rm(path, { force: true }));
}
