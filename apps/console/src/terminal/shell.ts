// The console's shell. It outlives the page, and any tab can find it again.
import type { Terminal } from '@xterm/xterm';
import type { Command } from '#client';
import { retryWhileUnavailable } from '../state/api.js';
import type { Session } from '../state/session.js';
import { joinCommand } from './join.js';

/** The last word of the shell's command line, which tells it from other clients' commands. */
const MARK = 'callbox-console';

const SHELL = 'if command -v bash >/dev/null; then exec bash -i; else exec sh -i; fi';

/** The id of the shell that the console started, if it is still running. */
export async function findShell(session: Session): Promise<string | undefined> {
  const found = await session.query<{
    commands: { id: string; argv: string[]; running: boolean }[];
  }>('commands { id argv running }');
  return found?.commands.findLast(({ argv, running }) => running && argv.at(-1) === MARK)?.id;
}

/** Resolves with how the shell ended, or with nothing if the session closed first. */
export async function runShell(session: Session, terminal: Terminal): Promise<string | undefined> {
  const size = (): { rows: number; columns: number } => ({
    rows: terminal.rows,
    columns: terminal.cols,
  });
  const findOrStart = async (): Promise<Command> => {
    const sandbox = await session.api.client.attach(session.id);
    const known = await findShell(session);
    return known
      ? sandbox.command(known)
      : sandbox.terminal({ command: ['/bin/sh', '-c', SHELL, MARK], ...size() });
  };
  const starting = findOrStart();

  // A resize that fails leaves nothing to do: the shell has ended, which its output shows.
  const resize = (): void =>
    void starting
      .then((command) => retryWhileUnavailable(session.signal, () => command.resize(size())))
      .catch(() => undefined);
  terminal.onResize(resize);
  // Another tab may have given it another size.
  terminal.textarea?.addEventListener('focus', resize);
  resize();

  try {
    await joinCommand(session, terminal, starting, session.signal);
    const command = await starting;
    return (await session.isRunning())
      ? (await command.wait({ output: false })).message
      : undefined;
  } finally {
    void session.refresh();
  }
}
