// Why F_SETLEASE failed.
import { lockType } from '#syscalls';
import { fileKeyOf, isOpenTo } from '../inspect/descriptor-table.js';
import { heldLocks, leasesOn } from '../inspect/locks.js';
import type { Cause, ExplanationContext } from './context.js';
import type { Opened } from './descriptors.js';
import { listHolders, listProcesses } from './holders.js';
import { kindOf, show } from './permissions.js';
import { processesMapping } from './users.js';

async function conflict(
  context: ExplanationContext,
  file: Opened,
  type: string | null,
): Promise<Cause> {
  if (type === 'F_UNLCK') {
    return `${file.label} has no lease to give up.`;
  }
  const fileKey = fileKeyOf(file.status);
  const [table, own] = await Promise.all([context.descriptors(), context.descriptor(file.fd)]);
  const isShared = type === 'F_RDLCK';
  const rule = isShared
    ? `A read lease needs ${show(file.path)} to be open for writing nowhere`
    : `A write lease needs this to be the only open file description of ${show(file.path)}`;

  const others = table.filter(
    (each) =>
      each.fileKey === fileKey &&
      (isShared
        ? isOpenTo('write', each)
        : !each.flags.includes('O_PATH') && each.description !== own?.description),
  );
  if (others.length > 0) {
    return `${rule}, and it is ${isShared ? 'open for writing' : 'also open'} in ${listHolders(others)}.`;
  }
  const breaking = leasesOn(fileKey, heldLocks(table)).filter((lease) => lease.type === 'F_UNLCK');
  if (breaking.length > 0) {
    return `An open for writing is breaking the lease of ${listHolders(breaking.flatMap(({ holders }) => holders))}. No new lease is given until that one is gone.`;
  }
  const mappers = await processesMapping(context, file.status);
  return (
    mappers.length > 0 &&
    `${rule}. It is mapped in ${listProcesses(mappers)}, and a mapping keeps the file open as it was when it was mapped.`
  );
}

export async function explainLease(context: ExplanationContext, file: Opened): Promise<Cause> {
  const { errno, view } = context;
  const { label, status } = file;
  const type = lockType.decode(view.register('arg'), view.abi);

  if (errno === 'EACCES') {
    const uid = (await context.credentials()).uid.effective;
    return (
      uid !== Number(status.uid) &&
      `Only the owner of ${show(file.path)}, uid ${status.uid}, may have a lease on it. The process is uid ${uid}, and in a sandbox not even root is exempt.`
    );
  }
  if (errno !== 'EINVAL') {
    return errno === 'EAGAIN' && conflict(context, file, type);
  }
  if (type === null) {
    return `A lease is F_RDLCK, F_WRLCK or F_UNLCK, and ${view.register('arg')} is none of them.`;
  }
  if (status.type !== 'FILE') {
    return `${label} is ${kindOf(status)}, and only a regular file can have a lease.`;
  }
  return (await context.setting('fs/leases-enable')) === '0'
    ? 'Leases are turned off on this machine (fs.leases-enable).'
    : `${label} is on a file system that has no leases.`;
}
