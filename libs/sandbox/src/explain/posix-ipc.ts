// Failures of POSIX queues and shared memory objects. Both can be seen as files, so what this does
// not explain is left to the explainers of paths and descriptors.
import { basename } from 'node:path/posix';
import { QUEUE_FOLDER } from '#syscalls';
import { readQueueState } from '../inspect/ipc.js';
import { opened } from './descriptors.js';
import { show } from './permissions.js';
import type { Cause, ExplanationContext } from './context.js';
import { tooManyQueues } from './resources.js';

const BAD_NAME = 'A name is one slash and then a name with none, such as "/jobs".';

async function nameCause(context: ExplanationContext): Promise<Cause> {
  const { call, errno, args, peeker } = context;
  const isQueue = call.startsWith('mq_');
  const path = context.subjects.find((each) => each.kind === 'path')?.path?.toString('latin1');
  const file = path?.split('/').slice(3).join('/');
  if (path === undefined || !file || file.includes('/')) {
    return BAD_NAME;
  }

  const name = show(`/${file}`);
  if (errno === 'ENOENT') {
    const fix = call.endsWith('open') ? ' O_CREAT would make one.' : '';
    return `No ${isQueue ? 'message queue' : 'shared memory object'} is named ${name}.${fix}`;
  }
  if (errno === 'EACCES' && call.endsWith('unlink')) {
    const [status, { uid }] = await Promise.all([
      peeker.status(path, false),
      context.credentials(),
    ]);
    return (
      status &&
      `${name} belongs to uid ${status.uid}, and only its owner or root may remove it. The process is uid ${uid.effective}.`
    );
  }
  if (call !== 'mq_open') {
    return undefined;
  }

  switch (errno) {
    case 'EINVAL':
      return (
        args.attributes !== undefined &&
        `maxMessages must be from 1 to ${await context.setting('fs/mqueue/msg_max')}, and messageSize from 1 to ${await context.setting('fs/mqueue/msgsize_max')}.`
      );
    case 'ENOSPC':
      return tooManyQueues(context);
    case 'EMFILE':
      return `Either the queue would take the user's queues beyond the RLIMIT_MSGQUEUE of ${await context.limit('Max msgqueue size')} bytes, which counts each as if it were full, or no descriptor is free below the RLIMIT_NOFILE of ${await context.limit('Max open files')}.`;
    default:
      return undefined;
  }
}

async function queueCause(context: ExplanationContext): Promise<Cause> {
  const { call, errno, view } = context;
  const subject = context.subjects.find((each) => each.kind === 'descriptor');
  const queue = subject && (await opened(context, subject));
  if (!queue) {
    return undefined;
  }

  const { label } = queue;
  const isSending = call.endsWith('send');
  const state = `${label} is a queue that is ${isSending ? 'full' : 'empty'}`;
  switch (errno) {
    case 'EAGAIN':
      return `${state}, and with O_NONBLOCK the call does not wait.`;
    case 'ETIMEDOUT':
      return `${state}, and the deadline has passed. A deadline is a time on CLOCK_REALTIME, not a duration.`;
    case 'EMSGSIZE':
      return isSending
        ? `${label} is a queue whose messageSize is less than these ${view.registers('data')[1]} bytes. mq_getattr gives it.`
        : `${label} is a queue whose messageSize is more than the count of ${view.registers('count')[1]}. The count must be at least that, however short the message. mq_getattr gives it.`;
    case 'EBUSY': {
      const { notifyPid } = await readQueueState(context.peeker, basename(queue.target));
      return `${label} is a queue that already notifies ${notifyPid ? `process ${notifyPid}` : 'a process'}, and it takes one at a time.`;
    }
    case 'EBADF': {
      // mq_open uses a mount of the kernel's own, so only the device tells what is a queue.
      const folder = await context.peeker.status(QUEUE_FOLDER, false);
      const isQueue =
        folder?.devMajor === queue.status.devMajor && folder.devMinor === queue.status.devMinor;
      return !isQueue && `${label} is not a message queue.`;
    }
    default:
      return undefined;
  }
}

export async function explainPosixIpc(context: ExplanationContext): Promise<string | undefined> {
  if (/^(mq|shm)_(open|unlink)$/.test(context.call)) {
    return (await nameCause(context)) || undefined;
  }
  return (context.call.startsWith('mq_') && (await queueCause(context))) || undefined;
}
