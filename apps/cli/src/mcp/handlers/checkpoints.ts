// A model reaches only the checkpoints that it saved, and not the others of the key's tenant.
import { z } from 'zod';
import { CallboxError, limitExceeded } from '#errors';
import type { Session } from '../session.js';
import { defineTool } from '../tool.js';

const MOST_CHECKPOINTS = 16;

function listOf({ checkpoints }: Session): string {
  return [...checkpoints.keys()].map((name) => JSON.stringify(name)).join(', ') || 'none';
}

function save(session: Session, name: string): Promise<string> {
  const { checkpoints } = session;
  const earlier = checkpoints.get(name);
  if (earlier === undefined && checkpoints.size >= MOST_CHECKPOINTS) {
    throw limitExceeded(
      `There may be ${MOST_CHECKPOINTS} checkpoints. Save over one of them: ${listOf(session)}.`,
    );
  }
  return session.use(async ({ callbox, sandbox }) => {
    // No abort signal here: a checkpoint whose id we never learnt could not be deleted.
    const { id, files, bytes } = await sandbox.checkpoint({ name: `mcp: ${name}` });
    checkpoints.set(name, id);
    await (earlier !== undefined && callbox.checkpoints.delete(earlier));
    return `Saved ${files} files and folders, with ${bytes} bytes. Checkpoints: ${listOf(session)}.`;
  });
}

async function restore(session: Session, name: string, signal: AbortSignal): Promise<string> {
  const id = session.checkpoints.get(name);
  if (id === undefined) {
    throw new CallboxError(
      'NOT_FOUND',
      `No checkpoint has the name "${name}". There are: ${listOf(session)}.`,
    );
  }
  await session.use(({ sandbox }) => sandbox.restore(id, { signal }));
  return `The files are now those of "${name}".`;
}

export const checkpoint = defineTool('checkpoint', {
  description:
    'Saves the files in /work, /tmp and /dev/shm under a name, or puts them back exactly as they were saved, which removes newer files. Save before a risky change. Processes are neither saved nor stopped. Checkpoints last until this connection ends.',
  input: {
    action: z.enum(['save', 'restore']),
    name: z.string().min(1).max(64).describe('Saving under a name again replaces that checkpoint.'),
  },
  annotations: { openWorldHint: false },
  run: ({ action, name }, session, signal) =>
    session.inTurn('checkpoints', () =>
      action === 'save' ? save(session, name) : restore(session, name, signal),
    ),
});
