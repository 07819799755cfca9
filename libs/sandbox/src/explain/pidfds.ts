// Failures of the calls that name a process by a descriptor.
import { pidOfPidfd } from '../inspect/proc.js';
import type { Cause, ExplanationContext } from './context.js';
import { opened } from './descriptors.js';
import { maySignal, whyNotTraceable } from './processes.js';

async function causeOf(context: ExplanationContext): Promise<Cause> {
  const { call, errno, subjects, view } = context;
  const subject = subjects.find((each) => each.kind === 'descriptor');
  const file = subject && (await opened(context, subject));
  if (!file) {
    return undefined;
  }

  const pid = pidOfPidfd(file);
  if (pid === undefined) {
    return errno === 'EBADF' && `${file.label} is not from pidfd_open.`;
  }
  if (errno === 'ESRCH') {
    return `The process of descriptor ${file.fd} has ended${pid < 0 ? ' and been waited for' : ''}.`;
  }
  if (call === 'pidfd_send_signal') {
    return errno === 'EPERM' && maySignal(context, pid);
  }
  if (errno === 'EBADF') {
    return `Descriptor ${view.register('targetFd')} is not open in process ${pid}.`;
  }
  const why =
    errno === 'EPERM' &&
    (await whyNotTraceable(context, pid, (await context.credentials()).uid.real));
  return why && `${call} is only for processes that may trace process ${pid}, which ${why}.`;
}

export async function explainPidfds(context: ExplanationContext): Promise<string | undefined> {
  return (context.call.startsWith('pidfd_') && (await causeOf(context))) || undefined;
}
