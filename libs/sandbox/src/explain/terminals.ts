// Failures on terminals: a pseudo-terminal with an end missing or locked, and job control's rules.
import { numbersIn } from '../inspect/proc.js';
import { type Opened, opened } from './descriptors.js';
import type { Scene } from './scene.js';

type Cause = string | false | undefined;

const MASTER = /^\/dev\/(pts\/)?ptmx$/;
const SLAVE = /^\/dev\/pts\/\d+/;
const JOB_CONTROL = /^(tc[gs]etpgrp|tcgetsid|TIOC[GS]PGRP|TIOCGSID|TIOCNOTTY)$/;
const FOR_MASTERS = /^(unlockpt|ptsname|TIOCGPT\w+|TIOCSPTLCK|TIOCG?PKT|TIOCSIG)$/;

interface Job {
  readonly group: number;
  readonly session: number;
  /** The device number of its controlling terminal, or 0. */
  readonly terminal: number;
  readonly foreground: number;
}

async function jobOf({ peeker, pid }: Scene): Promise<Job> {
  // The name, in brackets, may hold anything. The parent's pid is the first number after it.
  const text = (await peeker.file(`/proc/${pid}/stat`)) ?? '';
  const [, group = 0, session = 0, terminal = 0, foreground = 0] = numbersIn(
    text.slice(text.lastIndexOf(')')),
  );
  return { group, session, terminal, foreground };
}

async function refusedControl(scene: Scene, { label }: Opened): Promise<Cause> {
  const { session, terminal } = await jobOf(scene);
  if (session !== scene.pid) {
    return `Only a session's leader may take a controlling terminal, and process ${scene.pid} leads none. Call setsid first, in a child.`;
  }
  return terminal === 0
    ? `${label} already controls another session.`
    : `Session ${session} already has a controlling terminal.`;
}

async function inputOutputError(scene: Scene, file: Opened, request: string): Promise<Cause> {
  const { label, target, status } = file;
  if (MASTER.test(target)) {
    return request === 'TIOCGPTPEER'
      ? `${label} is a master whose slave is still locked. Call unlockpt first.`
      : `${label} is a master whose slave nobody has open any more.`;
  }
  if (status.nlink === 0n) {
    return `${label} is a slave that has been hung up, because its master was closed.`;
  }
  const { group, foreground, terminal } = await jobOf(scene);
  return (
    terminal !== 0 &&
    group !== foreground &&
    `The process is in the background: its group is ${group}, and the terminal's foreground group is ${foreground}. A signal would have stopped it, but it ignores or blocks that signal, or its group is orphaned.`
  );
}

async function causeIn(scene: Scene, file: Opened): Promise<Cause> {
  const { call, errno, args } = scene;
  const { label, target } = file;
  const request = call === 'ioctl' ? String(args.request) : call;

  if (FOR_MASTERS.test(request) && !MASTER.test(target)) {
    return errno !== 'EBADF' && `${label} is not the master of a pseudo-terminal.`;
  }
  if (!MASTER.test(target) && !SLAVE.test(target)) {
    return undefined;
  }
  if (errno === 'EIO') {
    return inputOutputError(scene, file, request);
  }
  if (errno === 'EPERM') {
    return request === 'TIOCSCTTY'
      ? refusedControl(scene, file)
      : JOB_CONTROL.test(request) &&
          `That process group is not in the caller's session, which is ${(await jobOf(scene)).session}.`;
  }
  if (errno !== 'ENOTTY' || !JOB_CONTROL.test(request)) {
    return undefined;
  }
  const has = (await jobOf(scene)).terminal === 0 ? 'has none' : 'has one';
  return `${label} is a terminal, but job control works only on the controlling terminal of process ${scene.pid}, which ${has}. A session's leader gets one with TIOCSCTTY.`;
}

function openingCause({ errno, subjects }: Scene): Cause {
  const path = subjects.find((each) => each.kind === 'path')?.path?.toString() ?? '';
  if (errno === 'ENXIO') {
    return path === '/dev/tty' && 'The process has no controlling terminal for "/dev/tty" to be.';
  }
  const why = errno === 'EIO' ? 'is still locked. Call unlockpt on its master first' : 'has had TIOCEXCL';
  return ['EIO', 'EBUSY'].includes(errno) && SLAVE.test(path) && `${JSON.stringify(path)} ${why}.`;
}

export async function explainTerminals(scene: Scene): Promise<string | undefined> {
  if (scene.call.startsWith('open')) {
    return openingCause(scene) || undefined;
  }
  const subject = scene.subjects.find((each) => each.kind === 'descriptor');
  const isOurs = ['EIO', 'ENOTTY', 'EPERM', 'EINVAL'].includes(scene.errno);
  const file = isOurs && subject && (await opened(scene, subject));
  return (file && (await causeIn(scene, file))) || undefined;
}
