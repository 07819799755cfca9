// A persistent sandbox's previews, which live in its record. A secret begins with the sandbox's handle.
import { createHash, timingSafeEqual } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { handleIn, type Sandbox, type Tunnel, TunnelError } from '#sandbox';
import type { StoredPreview } from './content.js';
import { PERSISTENCE } from './limits.js';
import type { PersistentSandboxes } from './persistent-sandboxes.js';

const FIRST_RETRY_MS = 10;
const LONGEST_RETRY_MS = 200;

function isSame(one: string, other: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(one), digest(other));
}

/** The preview that has this secret. Nothing is started. */
export async function findPreview(
  all: PersistentSandboxes,
  secret: string,
): Promise<{ preview: StoredPreview; sandbox: string; tenant: string } | undefined> {
  const handle = handleIn(secret);
  const found = handle === undefined ? undefined : await all.contentOf('handle', handle);
  const preview = found?.content.secrets.previews.find((each) => isSame(each.secret, secret));
  return found && preview && { preview, sandbox: found.id, tenant: found.tenant };
}

/** Shortly after a start, it waits for the start commands to listen on the port. */
export async function connectWhenListening(
  all: PersistentSandboxes,
  sandbox: Sandbox,
  port: number,
  signal: AbortSignal,
): Promise<Tunnel> {
  const run = all.runs.get(sandbox.id);
  const deadline = run?.content.secrets.start.length ? run.startedAt + PERSISTENCE.listenMs : 0;
  for (let pauseMs = FIRST_RETRY_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_RETRY_MS)) {
    try {
      return await sandbox.tunnels.connect(port, signal);
    } catch (error) {
      const isRefused = error instanceof TunnelError && error.errno === 'ECONNREFUSED';
      if (!isRefused || !sandbox.commands.hasProcesses || performance.now() > deadline) {
        throw error;
      }
    }
    await sleep(pauseMs, undefined, { signal });
  }
}
