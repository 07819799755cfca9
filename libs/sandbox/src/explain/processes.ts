// Failures caused by a process's credentials, the process that it targets, or a signal.
import { signalsIn } from '#syscalls';
import { credentialsIn, type Ids, numbersIn, parseFields } from '../inspect/proc.js';
import type { Cause, ExplanationContext } from './context.js';

type Rule = (context: ExplanationContext) => Promise<string | undefined>;

const HELPER_PID = 1;

interface ProcessIdentity {
  readonly status: ReadonlyMap<string, string>;
  readonly group: number | undefined;
  readonly session: number | undefined;
}

async function identityOf(
  { peeker }: ExplanationContext,
  pid: number,
): Promise<ProcessIdentity | undefined> {
  const text = await peeker.file(`/proc/${pid}/status`);
  const status = parseFields(text ?? '');
  const last = (name: string): number | undefined => numbersIn(status.get(name)).at(-1);
  return text === undefined ? undefined : { status, group: last('NSpgid'), session: last('NSsid') };
}

function intOf({ view }: ExplanationContext, param: string): number {
  return Number(BigInt.asIntN(32, view.register(param)));
}

/** As kill takes it: a negative number is a group. */
function targetOf(context: ExplanationContext): number {
  return context.call === 'killpg' ? -intOf(context, 'pgid') : intOf(context, 'pid');
}

function showIds({ real, effective, saved }: Ids): string {
  return `real ${real}, effective ${effective} and saved ${saved}`;
}

function idOtherThan(id: number, { real, effective, saved }: Ids): number | undefined {
  return [real, effective, saved].find((each) => each !== id);
}

async function noSuchProcess(context: ExplanationContext): Promise<string | undefined> {
  const pid = targetOf(context);
  if (pid === -1 && context.call === 'kill') {
    return 'There is no other process to signal.';
  }
  if (pid < 0) {
    return /^kill/.test(context.call)
      ? `No process is in group ${-pid}.`
      : `A pid is positive, and this is ${pid}.`;
  }
  if (!(await identityOf(context, pid))) {
    return `There is no process ${pid}: it has ended and been waited for, or never existed.`;
  }
  if (context.call === 'tgkill') {
    return `Process ${pid} has no thread ${intOf(context, 'tid')}.`;
  }
  return context.call === 'setpgid'
    ? `Process ${pid} is neither the caller nor one of its children.`
    : undefined;
}

/** What is wrong with process `pid`, in words that follow its name. */
export async function whyNotTraceable(
  context: ExplanationContext,
  pid: number,
  tracerUid: number,
): Promise<Cause> {
  const target = await identityOf(context, pid);
  if (!target || pid === HELPER_PID) {
    return target && "is the sandbox's own";
  }
  const other = idOtherThan(tracerUid, credentialsIn(target.status).uid);
  return other !== undefined && `has uid ${other}, while this one is uid ${tracerUid}`;
}

export async function maySignal(
  context: ExplanationContext,
  pid = targetOf(context),
): Promise<string | undefined> {
  if (pid === HELPER_PID) {
    return 'Process 1 runs the sandbox, and takes no signals from inside it.';
  }
  const { uid } = await context.credentials();
  const rule = `The sender's real or effective user (${uid.real}, ${uid.effective}) must be the receiver's real or saved user, unless the sender is root.`;
  if (pid <= 0) {
    return `No process in the group may be signalled. ${rule}`;
  }
  const target = await identityOf(context, pid);
  return (
    target &&
    `Process ${pid} has the user ids ${showIds(credentialsIn(target.status).uid)}. ${rule}`
  );
}

async function mayChangeIds(context: ExplanationContext): Promise<string | undefined> {
  const { uid, gid } = await context.credentials();
  if (uid.effective === 0) {
    return undefined;
  }
  const opening = `The effective user is ${uid.effective}, not root, so the process`;
  if (context.call === 'setgroups') {
    return `${opening} may not change its supplementary groups.`;
  }

  const [noun, ids] = context.call.endsWith('uid') ? ['user', uid] : ['group', gid];
  const narrower = /^set[ug]id$/.test(context.call)
    ? ` ${context.call} takes only the real or the saved one.`
    : /^setre[ug]id$/.test(context.call)
      ? ' The real one may not be set to the saved one.'
      : '';
  return `${opening} may only choose among the ${noun} ids that it has: ${showIds(ids)}.${narrower}`;
}

async function mayJoinGroup(context: ExplanationContext): Promise<string | undefined> {
  const pid = intOf(context, 'pid') || context.pid;
  const [caller, target] = await Promise.all([
    identityOf(context, context.pid),
    identityOf(context, pid),
  ]);
  if (!caller || !target) {
    return undefined;
  }
  if (target.session === pid) {
    return `Process ${pid} leads a session, so it cannot change its group.`;
  }
  return target.session === caller.session
    ? `There is no group ${intOf(context, 'pgid')} in the caller's session. A process may join a group there, or start the one named by its own pid.`
    : `Process ${pid} is in another session than the caller.`;
}

async function mayStartSession(context: ExplanationContext): Promise<string> {
  const { pid } = context;
  const leads = (await identityOf(context, pid))?.group === pid;
  const fact = leads
    ? `Process ${pid} leads a process group`
    : `A process group still has the id ${pid}`;
  return `${fact}, so it cannot start a session. Fork, and call setsid in the child.`;
}

async function forkLimit(context: ExplanationContext): Promise<string> {
  const [limit, { uid }] = await Promise.all([
    context.limit('Max processes'),
    context.credentials(),
  ]);
  const pids = (await context.peeker.names('/proc'))?.filter((name) => /^\d+$/.test(name)) ?? [];
  const count = pids.filter((pid) => Number(pid) !== HELPER_PID).length;
  const zombies = 'A zombie counts until it is waited for.';

  // The sandbox's count is an upper bound on the user's.
  return Number(limit) <= count
    ? `The process's RLIMIT_NPROC allows user ${uid.real} ${limit} processes, and the sandbox has ${count}. ${zombies}`
    : `The sandbox has ${count} processes, and its limits.processes allows no more processes or threads. ${zombies}`;
}

async function interrupted(context: ExplanationContext): Promise<string> {
  const caught = (await identityOf(context, context.pid))?.status.get('SigCgt') ?? '';
  const names = /^[\da-f]{1,16}$/.test(caught)
    ? signalsIn(BigInt(`0x${caught}`), context.view.abi)
    : [];
  const handlers = names.length > 0 ? ` The process has handlers for ${names.join(', ')}.` : '';
  const neverRestarts =
    /^(pause|sig(suspend|waitinfo|timedwait)|(clock_)?nanosleep|p?select|p?poll|epoll_wait|msg(snd|rcv)|sem(timed)?op)$/;
  const advice = neverRestarts.test(context.call)
    ? `${context.call} is never restarted after a handler, even with SA_RESTART.`
    : 'A handler installed with SA_RESTART lets most calls go on instead.';
  return `A signal arrived while ${context.call} was waiting.${handlers} ${advice}`;
}

async function maySetLimit(context: ExplanationContext): Promise<string> {
  const pid = (context.call === 'prlimit' && targetOf(context)) || context.pid;
  const target = pid === context.pid ? undefined : await identityOf(context, pid);
  const [own, theirs] = [await context.credentials(), target && credentialsIn(target.status)];
  return theirs &&
    (idOtherThan(own.uid.real, theirs.uid) ?? idOtherThan(own.gid.real, theirs.gid)) !== undefined
    ? `Process ${pid} has the user ids ${showIds(theirs.uid)}, and the group ids ${showIds(theirs.gid)}. All must be the caller's real ones, ${own.uid.real} and ${own.gid.real}. In a sandbox not even root is exempt.`
    : 'The new hard limit is above the present one, which getrlimit shows. Raising it takes a privilege that no process in a sandbox has, not even root.';
}

function stating(text: string): Rule {
  return () => Promise.resolve(text);
}

const mayLowerNice = stating(
  'A nice value may only go up. Lowering it takes a privilege that no process in a sandbox has, not even root.',
);

const RULES: readonly (readonly [errno: string, calls: RegExp, rule: Rule])[] = [
  [
    'ESRCH',
    /^((tg)?kill|killpg|sigqueue|[gs]etpgid|getsid|sched_\w+|pidfd_open|prlimit)$/,
    noSuchProcess,
  ],
  ['EPERM', /^((tg)?kill|killpg|sigqueue)$/, maySignal],
  ['EPERM', /^set((e|re|res)?[ug]id|groups)$/, mayChangeIds],
  ['EPERM', /^setpgid$/, mayJoinGroup],
  ['EPERM', /^setsid$/, mayStartSession],
  ['EAGAIN', /^(fork|posix_spawn)$/, forkLimit],
  ['EPERM', /^nice$/, mayLowerNice],
  ['EACCES', /^setpriority$/, mayLowerNice],
  ['EINTR', /./, interrupted],
  [
    'EACCES',
    /^setpgid$/,
    stating('The child has already run a program, so its parent may no longer move it.'),
  ],
  ['EPERM', /^(set|p)rlimit$/, maySetLimit],
  [
    'EINVAL',
    /^(set|p)rlimit$/,
    stating('The soft limit is above the hard limit. -1 is the highest of all.'),
  ],
  ['EINVAL', /^sigaction$/, stating('SIGKILL and SIGSTOP cannot be caught, ignored or changed.')],
];

export async function explainProcesses(context: ExplanationContext): Promise<string | undefined> {
  const found = RULES.find(([errno, calls]) => errno === context.errno && calls.test(context.call));
  return found?.[2](context);
}
