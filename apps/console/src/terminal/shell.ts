// Joins a screen to a shell in the sandbox. The shell outlives the page, and any tab can find it again.
import { coalesce } from '#async';
import type { Terminal } from '@xterm/xterm';
import type { Command } from '#client';
import { retryWhileUnavailable } from '../state/api.js';
import { messageOf } from '../state/errors.js';
import type { Session } from '../state/session.js';
import { Input } from './input.js';
import { followOutput } from './output.js';

/** While the shell prints, the kernel's state is read once in this time. */
const PAUSE_MS = 400;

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
  const { signal } = session;
  const size = (): { rows: number; columns: number } => ({
    rows: terminal.rows,
    columns: terminal.cols,
  });
  const remark = (text: string): void => terminal.write(`\r\n\x1b[0m[${text}]\r\n`);
  const onOutput = coalesce(async () => {
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    await session.refresh();
  });

  const findOrStart = async (): Promise<Command> => {
    const sandbox = await session.api.client.attach(session.id);
    const known = await findShell(session);
    return known
      ? sandbox.command(known)
      : sandbox.terminal({ command: ['/bin/sh', '-c', SHELL, MARK], ...size() });
  };
  const starting = findOrStart();

  // What is typed before the shell is there waits for it.
  const input = new Input(session, starting, (error) =>
    remark(`What you typed was not taken. ${messageOf(error)}`),
  );
  // Old output that is played again may ask the terminal questions, whose answers are not wanted now.
  // So nothing is sent until the user has come to the terminal.
  let hasKeyboard = document.activeElement === terminal.textarea;
  terminal.onData((text) => hasKeyboard && input.writeText(text));
  terminal.onBinary((bytes) => input.writeBytes(bytes));

  // A resize that fails leaves nothing to do: the shell has ended, which its output shows.
  const resize = (): void =>
    void starting
      .then((command) => retryWhileUnavailable(signal, () => command.resize(size())))
      .catch(() => undefined);
  terminal.onResize(resize);
  terminal.textarea?.addEventListener('focus', () => {
    hasKeyboard = true;
    // Another tab may have given it another size.
    resize();
  });
  resize();

  try {
    const command = await starting;
    await followOutput(command, signal, async (data, skipped) => {
      if (skipped > 0) {
        remark(`${skipped.toLocaleString('en')} bytes of output were skipped`);
      }
      await new Promise<void>((resolve) => terminal.write(data, resolve));
      void onOutput();
    });
    return (await session.isRunning())
      ? (await command.wait({ output: false })).message
      : undefined;
  } finally {
    void session.refresh();
  }
}
