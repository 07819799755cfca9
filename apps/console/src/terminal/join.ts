// Joins a screen to a command on a terminal: keys go one way, and output the other.
import { coalesce } from '#async';
import type { Terminal } from '@xterm/xterm';
import type { Command } from '#client';
import { messageOf } from '../state/errors.js';
import type { Session } from '../state/session.js';
import { Input } from './input.js';
import { followOutput } from './output.js';

/** While the command prints, the kernel's state is read once in this time. */
const PAUSE_MS = 400;

/** Resolves when the command ends, or `signal` aborts. */
export async function joinCommand(
  session: Session,
  terminal: Terminal,
  starting: Promise<Command>,
  signal: AbortSignal,
): Promise<void> {
  const remark = (text: string): void => terminal.write(`\r\n\x1b[0m[${text}]\r\n`);
  const onOutput = coalesce(async () => {
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    await session.refresh();
  });

  // What is typed before the command is there waits for it.
  const input = new Input({ api: session.api, signal }, starting, (error) =>
    remark(`What you typed was not taken. ${messageOf(error)}`),
  );
  // Old output that is played again may ask the terminal questions, whose answers are not wanted now.
  // So nothing is sent until the user has come to the terminal.
  let hasKeyboard = document.activeElement === terminal.textarea;
  terminal.onData((text) => hasKeyboard && input.writeText(text));
  terminal.onBinary((bytes) => input.writeBytes(bytes));
  terminal.textarea?.addEventListener('focus', () => (hasKeyboard = true));

  await followOutput(await starting, signal, async (data, skipped) => {
    if (skipped > 0) {
      remark(`${skipped.toLocaleString('en')} bytes of output were skipped`);
    }
    await new Promise<void>((resolve) => terminal.write(data, resolve));
    void onOutput();
  });
}
