// Why one of fcntl's commands failed on an open descriptor. Record locks are in locks.ts. Where one
// errno has several causes, they are tried in the kernel's order.
import { fileOwner, hex, openFlags } from '#syscalls';
import { isOpenTo } from '../inspect/descriptor-table.js';
import type { Cause, ExplanationContext } from './context.js';
import { type Opened, opened } from './descriptors.js';
import { listProcesses } from './holders.js';
import { explainLease } from './leases.js';
import { noDirectIo } from './open.js';
import { actorOf, kindOf, notOwner } from './permissions.js';
import { OPEN_FILES } from './resources.js';
import { sealAmong } from './seals.js';
import { processesMapping } from './users.js';

const LAST_SIGNAL = 64;
const LARGEST_PIPE = 2n ** 31n;
/** Up to F_SEAL_EXEC, which came with Linux 6.3. */
const KNOWN_SEALS = 0x3fn;

type Rule = (context: ExplanationContext, file: Opened) => Cause | Promise<Cause>;

/** The kernel takes the argument as an int. */
function intArgument({ view }: ExplanationContext): number {
  return Number(BigInt.asIntN(32, view.register('arg')));
}

function sets({ view }: ExplanationContext, name: 'O_NOATIME' | 'O_DIRECT'): boolean {
  return openFlags.has(view.register('arg'), name, view.abi);
}

async function ownerOnly(context: ExplanationContext, file: Opened, deed: string): Promise<Cause> {
  return notOwner(actorOf(await context.credentials(), false), file, deed);
}

const noSuchOwner: Rule = (context) => {
  const { args, view } = context;
  const bytes = view.before.read(view.register('arg'), view.abi.sizeOf(fileOwner.layout));
  const owner = args.cmd === 'F_SETOWN_EX' && bytes ? fileOwner.read(bytes, view.abi) : undefined;
  const id = owner?.pid ?? Math.abs(intArgument(context));
  const isGroup = owner ? owner.type === 'F_OWNER_PGRP' : intArgument(context) < 0;
  const kind = isGroup ? 'process group' : owner?.type === 'F_OWNER_TID' ? 'thread' : 'process';
  return `There is no ${kind} ${id} to receive the signals.`;
};

const pipeTooLarge: Rule = async (context) => {
  const size = intArgument(context) >>> 0;
  const most = await context.setting('fs/pipe-max-size');
  if (most === undefined) {
    return undefined;
  }
  return size > Number(most)
    ? `A pipe may hold at most ${most} bytes (fs.pipe-max-size), and ${size} were asked for. In a sandbox not even root is exempt.`
    : "The pipes of the pipe's user would together take more than they may (fs.pipe-user-pages-soft or -hard).";
};

const cannotHaveSeals: Rule = (_, { label, status }) =>
  `${label} is ${kindOf(status)} that cannot have seals. They are for files from memfd_create.`;

const badSeals: Rule = (context, file) => {
  const unknown = BigInt(intArgument(context) >>> 0) & ~KNOWN_SEALS;
  return unknown === 0n ? cannotHaveSeals(context, file) : `The bits ${hex(unknown)} are no seals.`;
};

const mayNotSeal: Rule = async (context, file) => {
  const { label, fd, target } = file;
  if (!isOpenTo('write', file)) {
    return `${label} is not open for writing, which adding seals needs.`;
  }
  const since = target.startsWith('/memfd:')
    ? 'It was added, or memfd_create was not given MFD_ALLOW_SEALING.'
    : 'Every file has it from the start, except one from memfd_create with MFD_ALLOW_SEALING.';
  const seal = await sealAmong(context, { pid: context.pid, fd }, ['F_SEAL_SEAL']);
  return seal && `${label} ${seal}. ${since}`;
};

const stillMapped: Rule = async (context, { label, status }) => {
  const pids = await processesMapping(context, status, ({ shared }) => shared);
  return (
    pids.length > 0 &&
    `${label} has a shared mapping in ${listProcesses(pids)}. F_SEAL_WRITE is refused while one is writable, or could be made so with mprotect.`
  );
};

const notInThisKernel: Rule = ({ args }) => `This kernel does not have ${String(args.cmd)}.`;

const RULES: readonly (readonly [commands: RegExp, errnos: RegExp, rule: Rule])[] = [
  [
    /^F_DUPFD/,
    /EINVAL/,
    async (context) =>
      `The lowest number for the copy is ${intArgument(context)}, and must be from 0 to below the process's RLIMIT_NOFILE of ${await context.limit(OPEN_FILES)}.`,
  ],
  [
    /^F_SETFL$/,
    /EPERM/,
    (context, file) =>
      sets(context, 'O_NOATIME') && ownerOnly(context, file, 'use O_NOATIME on it'),
  ],
  [/^F_SETFL$/, /EINVAL/, (context, file) => sets(context, 'O_DIRECT') && noDirectIo(file)],
  [/^F_SETOWN/, /ESRCH/, noSuchOwner],
  [
    /^F_SETOWN$/,
    /EINVAL/,
    (context) => `${intArgument(context)} is too low to be a negated process group.`,
  ],
  [
    /^F_SETSIG$/,
    /EINVAL/,
    ({ view }) =>
      `${view.register('arg')} is no signal. They go from 1 to ${LAST_SIGNAL}, and 0 stands for SIGIO.`,
  ],
  [/^F_SETLEASE$/, /./, explainLease],
  [
    /^F_SETPIPE_SZ$/,
    /EINVAL/,
    ({ view }) =>
      `A pipe's size is from 0 to ${LARGEST_PIPE} bytes, and this is ${view.register('arg')}.`,
  ],
  [/^F_SETPIPE_SZ$/, /EPERM/, pipeTooLarge],
  [
    /^F_SETPIPE_SZ$/,
    /EBUSY/,
    (context, { label }) =>
      `${label} is a pipe whose unread data takes more pages than a size of ${intArgument(context)} bytes gives it. Read from it first.`,
  ],
  [/^F_GET_SEALS$/, /EINVAL/, cannotHaveSeals],
  [/^F_ADD_SEALS$/, /EINVAL/, badSeals],
  [/^F_ADD_SEALS$/, /EPERM/, mayNotSeal],
  [/^F_ADD_SEALS$/, /EBUSY/, stillMapped],
  [/^F_SET_RW_HINT$/, /EPERM/, (context, file) => ownerOnly(context, file, 'set its write hint')],
  [/^F_([GS]ET_FILE_RW_HINT|GETOWNER_UIDS|NOTIFY)$/, /EINVAL/, notInThisKernel],
];

export async function explainFcntl(context: ExplanationContext): Promise<string | undefined> {
  const { call, args, errno, subjects } = context;
  const rule =
    call === 'fcntl' &&
    RULES.find(([commands, errnos]) => commands.test(String(args.cmd)) && errnos.test(errno))?.[2];
  const subject = subjects.find((each) => each.kind === 'descriptor');
  const file = rule && subject && (await opened(context, subject));
  return (file && (await rule(context, file))) || undefined;
}
