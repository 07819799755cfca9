// Failures on terminals: a pseudo-terminal with an end missing or locked, and job control's rules.
import { type ProcessStat, readStat } from '../inspect/proc.js';
import { type Opened, opened } from './descriptors.js';
import type { Cause, ExplanationContext } from './context.js';

const MASTER = /^\/dev\/(pts\/)?ptmx$/;
const SLAVE = /^\/dev\/pts\/\d+/;
const JOB_CONTROL = /^(tc[gs]etpgrp|tcgetsid|TIOC[GS]PGRP|TIOCGSID|TIOCNOTTY)$/;
const FOR_MASTERS = /^(unlockpt|ptsname|TIOCGPT\w+|TIOCSPTLCK|TIOCG?PKT|TIOCSIG)$/;

function hasTerminal({ foregroundPgid }: ProcessStat): boolean {
  return foregroundPgid !== -1;
}

function refusedControl(process: ProcessStat, { label }: Opened): Cause {
  const { pid, sid } = process;
  if (sid !== pid) {
    return `Only a session's leader may take a controlling terminal, and process ${pid} leads none. Call setsid first, in a child.`;
  }
  return hasTerminal(process)
    ? `Session ${sid} already has a controlling terminal.`
    : `${label} already controls another session.`;
}

function inputOutputError(process: ProcessStat, file: Opened, request: string): Cause {
  const { label, target, status } = file;
  if (MASTER.test(target)) {
    return request === 'TIOCGPTPEER'
      ? `${label} is a master whose slave is still locked. Call unlockpt first.`
      : `${label} is a master whose slave nobody has open any more.`;
  }
  if (status.nlink === 0n) {
    return `${label} is a slave that has been hung up, because its master was closed.`;
  }
  const { pgid, foregroundPgid } = process;
  return (
    hasTerminal(process) &&
    pgid !== foregroundPgid &&
    `The process is in the background: its group is ${pgid}, and the terminal's foreground group is ${foregroundPgid}. A signal would have stopped it, but it ignores or blocks that signal, or its group is orphaned.`
  );
}

async function causeIn(context: ExplanationContext, file: Opened): Promise<Cause> {
  const { call, errno, args } = context;
  const { label, target } = file;
  const request = call === 'ioctl' ? String(args.request) : call;

  if (FOR_MASTERS.test(request) && !MASTER.test(target)) {
    return errno !== 'EBADF' && `${label} is not the master of a pseudo-terminal.`;
  }
  const process =
    (MASTER.test(target) || SLAVE.test(target)) && (await readStat(context.peeker, context.pid));
  if (!process) {
    return undefined;
  }
  if (errno === 'EIO') {
    return inputOutputError(process, file, request);
  }
  if (errno === 'EPERM') {
    return request === 'TIOCSCTTY'
      ? refusedControl(process, file)
      : JOB_CONTROL.test(request) &&
          `That process group is not in the caller's session, which is ${process.sid}.`;
  }
  if (errno !== 'ENOTTY' || !JOB_CONTROL.test(request)) {
    return undefined;
  }
  if (MASTER.test(target) && /sid$/i.test(request)) {
    return `${label} is a master whose slave controls no session.`;
  }
  const has = hasTerminal(process) ? 'has one' : 'has none';
  return `${label} is a terminal, but job control works only on the controlling terminal of process ${context.pid}, which ${has}. A session's leader gets one with TIOCSCTTY.`;
}

export async function explainTerminals(context: ExplanationContext): Promise<string | undefined> {
  const subject = context.subjects.find((each) => each.kind === 'descriptor');
  const isOurs = ['EIO', 'ENOTTY', 'EPERM', 'EINVAL'].includes(context.errno);
  const file = isOurs && subject && (await opened(context, subject));
  return (file && (await causeIn(context, file))) || undefined;
}
