// Why a program could not be started, where the cause is more than its path.
import { DEFAULT_PATH, type PathSubject } from '#syscalls';
import { actorOf, denial, kindOf, type ResolvedFile, show } from './permissions.js';
import type { ExplanationContext } from './context.js';
import { anchor, hasFlag, walk } from './walk.js';

const EXEC_CALLS = ['execve', 'execveat', 'execv', 'execvp', 'fexecve', 'posix_spawn'];

/** How much of a file the kernel looks at for a #! line. */
const FIRST_LINE_BYTES = 256;

async function fileAt(
  context: ExplanationContext,
  subject: PathSubject,
): Promise<ResolvedFile | undefined> {
  const result = await walk(context, subject, actorOf(await context.credentials(), false));
  return 'parent' in result ? result.target : undefined;
}

/** The descriptor that is the program, or that its path starts from. */
function descriptorUsed({ subjects: [subject] }: ExplanationContext): number | undefined {
  if (subject?.kind === 'descriptor') {
    return subject.fd;
  }
  return subject?.path?.toString().startsWith('/') ? undefined : subject?.dirFd;
}

async function programOf(context: ExplanationContext): Promise<ResolvedFile | undefined> {
  const [subject] = context.subjects;
  if (
    subject?.kind !== 'descriptor' &&
    (subject?.path?.length !== 0 || !hasFlag(context, 'AT_EMPTY_PATH'))
  ) {
    return subject && fileAt(context, subject);
  }
  // The helper reads no file through a link, so it has to be reached by its name.
  const resolved = await anchor(context, `fd/${descriptorUsed(context)}`);
  return resolved && { ...resolved, via: resolved.path };
}

async function notRunnable(
  context: ExplanationContext,
  resolved: ResolvedFile,
): Promise<string | undefined> {
  if (resolved.status.type !== 'FILE') {
    return `${show(resolved.path)} is ${kindOf(resolved.status)}, and only a regular file can be run.`;
  }
  const mount = await context.mount(resolved.status.mountId);
  return mount?.options.includes('noexec')
    ? `${show(resolved.path)} is on the mount ${JSON.stringify(mount.path)}, where nothing may be run. Put it in /work.`
    : denial(actorOf(await context.credentials(), false), resolved, 'x');
}

/** The program is there and may be run, so the fault lies with what it needs in turn. */
async function interpreterFault(
  context: ExplanationContext,
  program: ResolvedFile,
): Promise<string | undefined> {
  const start = (await context.peeker.file(program.via))?.slice(0, FIRST_LINE_BYTES) ?? '';
  const name = /^#![ \t]*([^ \t\n\0]+)/.exec(start)?.[1];
  if (name === undefined) {
    return context.errno === 'ENOENT' && start.startsWith('\x7fELF')
      ? `${show(program.path)} exists, but the dynamic loader that it names does not. Link it statically, or use an image with its C library.`
      : undefined;
  }

  const opening = `The #! line of ${show(program.path)} names the interpreter ${show(name)}`;
  const path = Buffer.from(name, 'latin1');
  const interpreter = await fileAt(context, {
    kind: 'path',
    path,
    dirFd: undefined,
    intent: { follow: true },
  });
  if (!interpreter) {
    const hint = name.endsWith('\r') ? ' The script has Windows line endings.' : '';
    return context.errno === 'ENOENT' ? `${opening}, which does not exist.${hint}` : undefined;
  }
  if (context.errno === 'ENOENT') {
    const fd = descriptorUsed(context);
    return fd !== undefined && (await context.descriptor(fd))?.flags.includes('O_CLOEXEC')
      ? `${opening}, which could not open the script through a descriptor that closes at exec. Open it without O_CLOEXEC.`
      : `${opening}, which exists but needs an interpreter or loader that does not.`;
  }
  const reason = await notRunnable(context, interpreter);
  return reason && `${opening}. ${reason}`;
}

function spawnFault({ call, fields, args, errno }: ExplanationContext): string | undefined {
  const step = fields.failedStep;
  if (typeof step !== 'string' || step === 'fork') {
    return undefined;
  }
  if (step !== 'execve') {
    return `The child failed with ${errno} at ${step}, so ${call} removed it without running the program.`;
  }

  // The failed child is gone. If it changed its directory or ids, the parent's would mislead.
  const { fileActions, attributes } = args as {
    fileActions?: { chdir?: object; fchdir?: object }[];
    attributes?: { resetIds?: boolean };
  };
  return attributes?.resetIds || fileActions?.some(({ chdir, fchdir }) => chdir ?? fchdir)
    ? `The child's execve failed with ${errno}, after it had changed its directory or its ids.`
    : undefined;
}

export async function explainPrograms(context: ExplanationContext): Promise<string | undefined> {
  const { call, errno, subjects } = context;
  if (!EXEC_CALLS.includes(call)) {
    return undefined;
  }
  if (errno === 'E2BIG') {
    return `The arguments and environment are too large. One string may take 32 pages (128 KiB on most machines), and all together a quarter of RLIMIT_STACK, which is ${await context.limit('Max stack size')}.`;
  }
  const inChild = spawnFault(context);
  if (inChild !== undefined || (errno !== 'ENOENT' && errno !== 'EACCES')) {
    return inChild;
  }
  if (subjects.length === 0) {
    return `No folder of PATH (${DEFAULT_PATH}) has a program of that name that the process may run. A name with a slash, such as "./name", is not searched for.`;
  }

  const program = await programOf(context);
  if (!program) {
    return undefined;
  }
  const reason = await notRunnable(context, program);
  return reason === undefined
    ? interpreterFault(context, program)
    : errno === 'EACCES'
      ? reason
      : undefined;
}
