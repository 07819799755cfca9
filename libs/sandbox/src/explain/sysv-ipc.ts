// Failures of the System V calls, told from the tables under /proc/sysvipc.
import { showKey } from '#syscalls';
import {
  MAX_IPC_OBJECTS,
  readSysvObjects,
  type SysvKind,
  type SysvObject,
} from '../inspect/ipc.js';
import { actorOf, classOf, isInGroup, showRights } from './permissions.js';
import type { Cause, ExplanationContext } from './context.js';

interface Family {
  readonly kind: SysvKind;
  readonly noun: string;
  /** The causes that only its own calls have. `label` is as in "message queue 3". */
  cause(context: ExplanationContext, object: SysvObject, label: string): Cause | Promise<Cause>;
}

interface Operation {
  readonly num: number;
  readonly op: number;
}

function counted(count: bigint | number | undefined, noun: string): string {
  return `${count} ${noun}${Number(count) === 1 ? '' : 's'}`;
}

function wantedTypes({ view, args }: ExplanationContext): string {
  const type = view.register('type');
  if (type < 0n) {
    return `of type ${-type} or lower`;
  }
  const isExcepted = (args.flags as string[] | undefined)?.includes('MSG_EXCEPT');
  return `of ${isExcepted ? 'a type other than' : 'type'} ${type}`;
}

async function queueCause(
  context: ExplanationContext,
  queue: SysvObject,
  label: string,
): Promise<Cause> {
  const { call, errno, view, args } = context;
  const contents = `${counted(queue.messages, 'message')} (${counted(queue.size, 'byte')})`;

  switch (`${call} ${errno}`) {
    case 'msgrcv ENOMSG':
      return queue.messages === 0n
        ? `The ${label} is empty, and IPC_NOWAIT does not wait for a message.`
        : `The ${label} holds ${contents} but none ${wantedTypes(context)}, and IPC_NOWAIT does not wait for one.`;
    case 'msgrcv E2BIG':
      return `The message is longer than the count of ${view.registers('count')[1]}, so it stays in ${label}, which holds ${contents}. Raise the count, or cut it with MSG_NOERROR.`;
    case 'msgsnd EAGAIN':
      return `The ${label} already holds ${contents}, which leaves no room for this one, and IPC_NOWAIT does not wait for a receiver.`;
    case 'msgsnd EINVAL':
      return Number(args.type) < 1
        ? `A message's type must be above 0, and this one's is ${String(args.type)}.`
        : `The message has ${view.registers('data')[1]} bytes, and the kernel takes at most ${await context.setting('kernel/msgmax')}.`;
    default:
      return undefined;
  }
}

function semaphoreCause(context: ExplanationContext, set: SysvObject, label: string): Cause {
  const { call, errno, args } = context;
  const count = Number(set.semaphores);
  const has = `The ${label} has ${counted(count, 'semaphore')}`;
  const operations = (args.ops ?? []) as readonly Operation[];

  if (errno === 'EAGAIN') {
    const needs = operations
      .filter(({ op }) => op <= 0)
      .map(({ num, op }) => `semaphore ${num} to be ${op === 0 ? '0' : `at least ${-op}`}`);
    return `The operations need ${[...new Set(needs)].slice(0, 8).join(' and ')} in ${label}. That was not so, and IPC_NOWAIT or the timeout ended the wait. None of them was done.`;
  }
  if (errno === 'ERANGE') {
    const given = (args.values as readonly number[] | undefined)?.length ?? count;
    return given < count
      ? `${has}, and SETALL was given only ${counted(given, 'value')}.`
      : "A semaphore's value must stay from 0 to the maxValue that IPC_INFO gives.";
  }
  if (call === 'semget') {
    return errno === 'EINVAL' && `${has}, and the call asked for ${String(args.count)}.`;
  }

  const numbers = call === 'semctl' ? [Number(args.num)] : operations.map(({ num }) => num);
  const outside = numbers.find((num) => num < 0 || num >= count);
  return (
    errno === (call === 'semctl' ? 'EINVAL' : 'EFBIG') &&
    outside !== undefined &&
    `${has}, numbered from 0, so there is no number ${outside}.`
  );
}

function segmentCause(
  { call, errno, view }: ExplanationContext,
  segment: SysvObject,
  label: string,
): Cause {
  return (
    call === 'shmget' &&
    errno === 'EINVAL' &&
    `The ${label} has ${counted(segment.size, 'byte')} and cannot grow, and the call asked for ${view.register('size')}.`
  );
}

/** By the first three letters of their calls. */
const FAMILIES: Readonly<Record<string, Family>> = {
  msg: { kind: 'SYSV_QUEUE', noun: 'message queue', cause: queueCause },
  sem: { kind: 'SYSV_SEMAPHORES', noun: 'semaphore set', cause: semaphoreCause },
  shm: { kind: 'SYSV_SHARED_MEMORY', noun: 'shared memory segment', cause: segmentCause },
};

async function refusal(
  context: ExplanationContext,
  object: SysvObject,
  label: string,
): Promise<Cause> {
  const actor = actorOf(await context.credentials(), false);
  const isOwner = [object.uid, object.creatorUid].includes(BigInt(actor.uid));
  if (context.errno === 'EPERM') {
    return (
      !isOwner &&
      `Only the owner of ${label} (uid ${object.uid}) or its creator (uid ${object.creatorUid}) may do this. The process is uid ${actor.uid}.`
    );
  }

  const isMember = isInGroup(actor, object.gid) || isInGroup(actor, object.creatorGid);
  const { shift, role } = classOf(isOwner, isMember);
  const granted = showRights(parseInt(object.mode, 8) >> shift);
  const asked = context.call.endsWith('get')
    ? `the mode ${String(context.args.mode)} that the call asked for`
    : 'this call';
  return `The ${label} has mode ${object.mode}, owner ${object.uid} and group ${object.gid}. The process (uid ${actor.uid}, gid ${actor.gid}) ${role}, so it gets ${granted}, which is not enough for ${asked}.`;
}

function absence(context: ExplanationContext, noun: string, wanted: number): Cause {
  const { call, errno, args } = context;
  if (errno === 'ENOENT') {
    return `No ${noun} has the key ${showKey(BigInt(wanted))}. IPC_CREAT would make one.`;
  }
  if (errno !== 'EINVAL') {
    return undefined;
  }
  if (call.endsWith('get')) {
    const argument = call === 'semget' ? 'count' : 'size';
    return `A new ${noun} needs a ${argument} from 1 to the limit that IPC_INFO gives, and this is ${String(args[argument])}.`;
  }
  if (/^(MSG|SEM|SHM)_STAT/.test(String(args.cmd))) {
    return `No ${noun} is at index ${wanted} of the kernel's table.`;
  }
  return wanted === -1
    ? `No ${noun} has the id -1. It is what a failed call returns, and what that binds to its name.`
    : `No ${noun} has the id ${wanted}: it was removed, or never made.`;
}

async function causeOf(context: ExplanationContext, family: Family): Promise<Cause> {
  const { noun, kind } = family;
  const by = context.call.endsWith('get') ? 'key' : 'id';
  const wanted = Number(BigInt.asIntN(32, context.view.register(by)));
  if (context.errno === 'EIDRM') {
    return `The ${noun} ${wanted} was removed with IPC_RMID while this call waited on it.`;
  }

  const objects = await readSysvObjects(context.peeker, kind);
  const isPrivate = by === 'key' && wanted === 0;
  const object = isPrivate ? undefined : objects.find((each) => each[by] === wanted);
  if (!object) {
    return objects.length < MAX_IPC_OBJECTS && absence(context, noun, wanted);
  }

  const label = `${noun} ${object.id}`;
  switch (context.errno) {
    case 'EEXIST':
      return `The key ${showKey(BigInt(wanted))} already belongs to ${label}, owned by uid ${object.uid}, and IPC_EXCL asks for a new one.`;
    case 'EACCES':
    case 'EPERM':
      return refusal(context, object, label);
    default:
      return family.cause(context, object, label);
  }
}

export async function explainSysvIpc(context: ExplanationContext): Promise<string | undefined> {
  const prefix = /^(msg|sem|shm)(?:get|snd|rcv|op|timedop|at|ctl)$/.exec(context.call)?.[1];
  const family = FAMILIES[prefix ?? ''];
  return (family && (await causeOf(context, family))) || undefined;
}
