// The files that a sandbox's image has in /work.
import { readMounts } from '../inspect/proc.js';
import { RANGES } from '../limits.js';
import type { Sandbox } from '../sandbox.js';
import { WORK } from './paths.js';
import { LEAN } from './scan.js';

/** The helper's own read-only view of them: see sandbox-images/launcher/layers.c. */
const VIEW = '/proc/1/fd/6/image/work';

/** Whether its image has files in /work. They take none of its room, so only the helper can tell what fits. */
export async function hasImageWork({ peeker }: Sandbox): Promise<boolean> {
  const mounts = [...(await readMounts(peeker)).values()];
  return mounts.some(({ path, type }) => path === WORK && type === 'overlay');
}

/** Their paths below /work, whatever the sandbox has done to them. */
export async function listImageWork(sandbox: Sandbox): Promise<Set<string>> {
  if (!(await hasImageWork(sandbox))) {
    return new Set();
  }
  const scope = { root: VIEW, maxEntries: RANGES.maxEntries.most };
  const { entries } = await sandbox.tree.snapshot(scope, LEAN);
  return new Set([...entries].map(({ rawPath }) => rawPath.slice(VIEW.length + 1)));
}
