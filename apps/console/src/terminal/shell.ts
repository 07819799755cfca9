// Joins a screen to a shell in the sandbox. The shell outlives the page, and is found again after a
// reload.
import { coalesce } from '#async';
import type { Terminal } from '@xterm/xterm';
import type { Command } from '#client';
import { retryWhileUnavailable } from '../state/api.js';
import type { Session } from '../state/session.js';
import { remembered } from '../state/remembered.js';

/** While the shell prints, the kernel's state is read once in this time. */
const PAUSE_MS = 400;
/** After a reload, so much is played again. It is more than the screen's scrollback usually holds. */
const REPLAYED_BYTES = 1 << 20;

function keyFor({ id }: Session): string {
  return `shell.${id}`;
}

export function hasShell(session: Session): boolean {
  return remembered.get(keyFor(session)) !== undefined;
}

async function findOrStart(session: Session, { rows, cols: columns }: Terminal): Promise<Command> {
  const sandbox = await session.api.client.attach(session.id);
  const known = remembered.get(keyFor(session));
  if (known) {
    const command = await sandbox.command(known);
    await command.resize({ rows, columns });
    return command;
  }
  const command = await sandbox.terminal({ rows, columns });
  remembered.set(keyFor(session), command.id);
  return command;
}

/** Resolves with how the shell ended, or with nothing if the session closed first. */
export async function runShell(session: Session, terminal: Terminal): Promise<string | undefined> {
  const { signal } = session;
  const onOutput = coalesce(async () => {
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    await session.refresh();
  });

  // What is typed before the shell is there waits for it.
  const starting = findOrStart(session, terminal);
  const send = (work: (command: Command) => Promise<unknown>): void =>
    void starting.then(work).catch(() => session.refresh());

  // Old output that is played again may ask the terminal questions, whose answers are not wanted now.
  const wasRunning = hasShell(session);
  let isReplaying = wasRunning;
  terminal.textarea?.addEventListener('focus', () => (isReplaying = false));
  terminal.onData((data) => isReplaying || send((command) => command.write(data)));
  terminal.onBinary((data) =>
    send((command) => command.write(Uint8Array.from(data, (each) => each.charCodeAt(0)))),
  );
  terminal.onResize(({ rows, cols }) => send((command) => command.resize({ rows, columns: cols })));

  try {
    const command = await starting;
    let offset = 0;
    let tail = wasRunning ? REPLAYED_BYTES : undefined;
    await retryWhileUnavailable(signal, async () => {
      for await (const chunk of command.output({ offset, tail, signal })) {
        tail = undefined;
        if (chunk.missed) {
          terminal.write(
            `\r\n\x1b[0m[${Number(chunk.missed).toLocaleString('en')} bytes of output were skipped]\r\n`,
          );
        }
        offset = Number(chunk.offset) + chunk.data.length;
        await new Promise<void>((resolve) => terminal.write(chunk.data, resolve));
        void onOutput();
      }
    });
    return signal.aborted ? undefined : (await command.wait({ output: false })).message;
  } finally {
    if (!signal.aborted) {
      remembered.set(keyFor(session), undefined);
      void session.refresh();
    }
  }
}
