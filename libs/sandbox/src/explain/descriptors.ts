import type { DescriptorSubject } from '#syscalls';
import { type OpenDescriptor, readDescriptor } from '../inspect/proc.js';
import { explainAttributes } from './attributes.js';
import { acrossMounts } from './paths.js';
import { actorOf, denial, kindOf, readFile, type ResolvedFile } from './permissions.js';
import { noRoomOn, ownerRule } from './resources.js';
import { sealAmong, sealsAgainst } from './seals.js';
import type { ExplanationContext } from './context.js';

const TERMINAL = /^\/dev\/(pts\/|ptmx$|tty$)/;

/** A descriptor that a failed call was given, and that is open. */
export interface Opened extends DescriptorSubject, OpenDescriptor, ResolvedFile {
  /** As in `Descriptor 3 ("/work/a")`. */
  readonly label: string;
}

export async function opened(
  context: ExplanationContext,
  subject: DescriptorSubject,
): Promise<Opened | undefined> {
  const { peeker, pid } = context;
  const [descriptor, file] = await Promise.all([
    readDescriptor(peeker, pid, subject.fd),
    readFile(context, `/proc/${pid}/fd/${subject.fd}`, true),
  ]);
  const label = `Descriptor ${subject.fd} (${JSON.stringify(descriptor?.target)})`;
  const path = Buffer.from(descriptor?.target ?? '').toString('latin1');
  return descriptor && file && { ...subject, ...descriptor, ...file, path, label };
}

function notOpen({ pid }: ExplanationContext, fd: number): string {
  if (fd === -1) {
    return 'Descriptor -1 is not open. It is what a failed call returns, and what that binds to its name.';
  }
  return `Descriptor ${fd} is not open in process ${pid}: it was closed, or never opened.`;
}

function wrongWay({ use, flags, label }: Opened): string | false {
  if (flags.includes('O_PATH')) {
    return (
      use !== 'any' &&
      `${label} was opened with O_PATH, so it only refers to the file and allows no I/O, locks or settings.`
    );
  }
  if (flags.includes('O_WRONLY') && flags.includes('O_RDWR')) {
    return (
      (use === 'read' || use === 'write') &&
      `${label} was opened with both O_WRONLY and O_RDWR, which allows neither reading nor writing.`
    );
  }
  if (use === 'read' && flags.includes('O_WRONLY')) {
    return `${label} is open for writing only (O_WRONLY), not for reading.`;
  }
  return (
    use === 'write' &&
    flags.includes('O_RDONLY') &&
    `${label} is open for reading only (O_RDONLY), not for writing.`
  );
}

async function forbidden(context: ExplanationContext, file: Opened): Promise<string | false> {
  const wanted = { fchdir: 'x', futimens: 'w' }[context.call];
  if (wanted === undefined) {
    return wrongWay(file);
  }
  return denial(actorOf(await context.credentials(), false), file, wanted) ?? false;
}

async function sealed(context: ExplanationContext, file: Opened): Promise<string | false> {
  const { label, fd, use, status } = file;
  const changes = use === 'write' || context.call === 'mmap';
  const seal =
    changes &&
    (await sealAmong(context, { pid: context.pid, fd }, sealsAgainst(context, status.size)));
  return seal ? `${label} ${seal}.` : false;
}

async function causeIn(context: ExplanationContext, file: Opened): Promise<string | false> {
  const { label, status, use, flags } = file;
  const is = `${label} is ${kindOf(status)}`;

  switch (context.errno) {
    case 'EBADF':
      return (
        wrongWay(file) ||
        (context.call === 'copy_file_range' &&
          use === 'write' &&
          flags.includes('O_APPEND') &&
          `${label} has O_APPEND, which copy_file_range does not allow.`) ||
        (String(context.args.cmd).endsWith('PIPE_SZ') &&
          status.type !== 'FIFO' &&
          `${is}, not a pipe.`)
      );
    case 'EACCES':
      return forbidden(context, file);
    case 'EINVAL':
      return (
        context.call === 'ftruncate' &&
        (status.type === 'FILE' ? wrongWay(file) : `${is}, which has no size to set.`)
      );
    case 'EISDIR':
      return status.type === 'DIRECTORY' && `${is}. Its entries are read with getdents.`;
    case 'ENOTDIR':
      return status.type !== 'DIRECTORY' && `${is}, not a directory.`;
    case 'ESPIPE':
      return (
        status.type !== 'FILE' &&
        !(context.call === 'sendfile' && use === 'write') &&
        `${is}, which has no offset.`
      );
    case 'ENOSPC':
      return file.target === '/dev/full'
        ? `${label} is a device that is always full.`
        : use !== 'read' && noRoomOn(context, file.mountId);
    case 'ENOTSOCK':
      return status.type !== 'SOCKET' && `${is}, not a socket.`;
    case 'ENOTTY':
      return (
        !TERMINAL.test(file.target) && `${is}, not a terminal, and does not take this request.`
      );
    case 'EPERM':
      return use === 'owner' ? ownerRule(context, file) : sealed(context, file);
    default:
      return false;
  }
}

export async function explainDescriptors(context: ExplanationContext): Promise<string | undefined> {
  const files: Opened[] = [];
  for (const subject of context.subjects.filter((each) => each.kind === 'descriptor')) {
    const file = await opened(context, subject);
    const text = file
      ? explainAttributes(context, actorOf(await context.credentials(), false), file) ||
        (await causeIn(context, file))
      : context.errno === 'EBADF' && notOpen(context, subject.fd);
    if (text) {
      return text;
    }
    files.push(...(file ? [file] : []));
  }

  const [first, second] = files;
  if (context.errno === 'EXDEV' && first && second) {
    const names = [JSON.stringify(first.target), JSON.stringify(second.target)] as const;
    return acrossMounts(context, names, [first.mountId, second.mountId]);
  }
  return undefined;
}
