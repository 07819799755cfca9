import { z } from 'zod';
import type { FaultInput, Signal } from '#client';
import { badInput, CallboxError } from '#errors';
import { attempt } from '../../run/interruptions.js';
import { kernelNames } from '../../run/report.js';
import { RunningCommand } from '../running-command.js';
import type { Workspace } from '../session.js';
import { defineTool } from '../tool.js';

/** The usual wait ends within the minute after which most clients give up on a tool. */
const WAIT_SECONDS = { usual: 30, interactive: 2, most: 600 };

/** Of those that were left running and never asked about again. Beyond it the oldest is forgotten. */
const MOST_COMMANDS = 1024;

const waitSeconds = z
  .number()
  .min(0)
  .max(WAIT_SECONDS.most)
  .optional()
  .describe(
    `How long to wait for it to end. Default: ${WAIT_SECONDS.usual}, or ${WAIT_SECONDS.interactive} if it is interactive.`,
  );

const fault = z.strictObject({
  call: z
    .string()
    .describe('Such as open, read, write, fork or mmap. It covers variants like openat.'),
  errno: z.string().optional().describe('The call fails with this, such as ENOSPC.'),
  maxBytes: z.int().min(0).optional().describe('In place of errno: a short read or write.'),
  path: z.string().optional().describe('Only calls on this file.'),
  fd: z.int().min(0).optional().describe('Only calls on this descriptor.'),
  nth: z.int().min(1).optional().describe('Only this match, from 1. Default: every match.'),
});

async function report(
  { commands }: Workspace,
  running: RunningCommand,
  seconds: number | undefined,
  signal: AbortSignal,
): Promise<string> {
  const usual = running.wishes.isInteractive ? WAIT_SECONDS.interactive : WAIT_SECONDS.usual;
  const text = await running.report((seconds ?? usual) * 1000, signal);
  if (running.hasEnded) {
    commands.delete(running.command.pid);
  }
  return text;
}

function remember({ commands }: Workspace, running: RunningCommand): void {
  commands.set(running.command.pid, running);
  const [oldest = 0] = commands.keys();
  if (commands.size > MOST_COMMANDS) {
    commands.delete(oldest);
  }
}

export const runCommand = defineTool('run_command', {
  description: `Runs a line of /bin/sh in the Linux sandbox, and gives its exit status, stdout and stderr. Files last from one command to the next; the working folder and variables do not. Long output is cut in the middle. There is no network, except to hosts that the user allowed.
A command that outlasts waitSeconds keeps running, and you get its pid for continue_command. Start a server that way, with a short wait and no "&". If a program hangs, inspect_sandbox shows the call that it is blocked in.
To debug, set trace, which lists system calls as strace does, less those that load libraries and locales, and reports leaked descriptors, zombies and IPC objects, or test error handling with faults. Both apply to every program that the line runs, but not to the shell, so compile in an earlier command. With -g, each call shows its source line.`,
  input: {
    shell: z.string().min(1).describe('Such as: cc -g -o main main.c && ./main'),
    stdin: z.string().optional().describe('Its input, which then ends unless it is interactive.'),
    cwd: z.string().optional().describe('Default: /work.'),
    waitSeconds,
    interactive: z
      .boolean()
      .default(false)
      .describe(
        'Run it on a terminal, and keep its input open: for a debugger, a REPL or a prompt.',
      ),
    trace: z.boolean().default(false).describe('List its system calls when it ends.'),
    traceCalls: z
      .array(z.string())
      .min(1)
      .optional()
      .describe('Trace, and list only these, such as ["open", "write"].'),
    faults: z.array(fault).optional().describe('System calls to make fail.'),
  },
  run({ shell, stdin, cwd, waitSeconds: seconds, interactive, ...input }, session, signal) {
    const wishes = {
      isInteractive: interactive,
      isTraced: input.trace || input.traceCalls !== undefined,
      shownCalls: input.traceCalls && kernelNames(input.traceCalls),
      faults: (input.faults ?? []) as FaultInput[],
    };
    return session.use(async (workspace) => {
      signal.throwIfAborted();
      // No abort signal here: a command that started without our learning its id could not be killed.
      const command = await workspace.sandbox.start(shell, {
        ...{ cwd, stdin, trace: wishes.isTraced, faults: wishes.faults, spareShell: true },
        // Programs then use no colours and no pager.
        ...(interactive && { tty: true, env: { TERM: 'dumb', PAGER: 'cat' } }),
      });
      const running = new RunningCommand(workspace.sandbox, command, wishes);
      remember(workspace, running);
      try {
        await (interactive || command.closeInput());
        return await report(workspace, running, seconds, signal);
      } finally {
        await (signal.aborted && attempt(() => command.kill('SIGKILL', { scope: 'TREE' })));
      }
    });
  },
});

export const continueCommand = defineTool('continue_command', {
  description:
    'For a command that run_command left running: sends it input or a signal, if any, waits, and gives its new output. Once it has ended, this also gives its exit status and trace.',
  input: {
    pid: z.int().describe('From run_command.'),
    input: z
      .string()
      .optional()
      .describe('Typed at an interactive command. End a line with \\n. \\u0004 is Ctrl-D.'),
    signal: z.string().optional().describe('Such as SIGINT, SIGTERM or SIGKILL.'),
    waitSeconds,
  },
  run: ({ pid, input, signal: name, waitSeconds: seconds }, session, signal) =>
    session.use(async (workspace) => {
      const running = workspace.commands.get(pid);
      if (!running) {
        const pids = [...workspace.commands.keys()].join(', ') || 'none';
        throw new CallboxError(
          'NOT_FOUND',
          `No command has the pid ${pid}, or its end was already reported. There are: ${pids}.`,
        );
      }
      if (input !== undefined && !running.wishes.isInteractive) {
        throw badInput('Its input has ended. To type at a command, run it with interactive: true.');
      }
      await (input !== undefined && running.command.write(input, { signal }));
      await (name !== undefined && running.command.kill(name as Signal, { signal }));
      return report(workspace, running, seconds, signal);
    }),
});
