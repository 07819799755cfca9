// Failures of the calls for extended attributes, whether they name the file by a path or by a
// descriptor.
import type { Cause, ExplanationContext } from './context.js';
import {
  type Actor,
  denial,
  isSticky,
  kindOf,
  notOwner,
  type ResolvedFile,
  show,
} from './permissions.js';

const XATTR_NAME_MAX = 255;

function notPermitted(name: string, actor: Actor, file: ResolvedFile): Cause {
  const { path, status } = file;
  if (name.startsWith('user.') && status.type !== 'FILE' && status.type !== 'DIRECTORY') {
    return `${show(path)} is ${kindOf(status)}, and only regular files and directories have "user." attributes.`;
  }
  if (/^(trusted|security)\./.test(name)) {
    return `Changing ${show(name)} takes a privilege that no process in a sandbox has, not even root.`;
  }
  return name.startsWith('system.posix_acl')
    ? notOwner(actor, file, 'change its ACL')
    : isSticky(status) && notOwner(actor, file, 'change the attributes of that sticky directory');
}

export function explainAttributes(
  context: ExplanationContext,
  actor: Actor,
  file: ResolvedFile,
): Cause {
  const { call, errno, view } = context;
  const verb = /(get|set|list|remove)xattr$/.exec(call)?.[1];
  if (verb === undefined || verb === 'list') {
    return (
      verb &&
      errno === 'ERANGE' &&
      'The names do not fit in the size. A size of 0 asks how many bytes they take.'
    );
  }

  const name = view.before.string(view.register('name'))?.toString('latin1');
  if (name === undefined) {
    return undefined;
  }
  switch (errno) {
    case 'ENODATA':
      return `${show(file.path)} has no extended attribute ${show(name)} that the process can see.`;
    case 'EEXIST':
      return `${show(file.path)} already has the attribute ${show(name)}, and XATTR_CREATE does not replace one.`;
    case 'ERANGE':
      return name === '' || name.length > XATTR_NAME_MAX
        ? `An attribute's name has from 1 to ${XATTR_NAME_MAX} bytes, and this one has ${name.length}.`
        : verb === 'get' &&
            `The value of ${show(name)} does not fit in the size. A size of 0 asks how many bytes it takes.`;
    case 'EOPNOTSUPP':
      return /^(user|trusted|security|system)\./.test(name)
        ? `${show(file.path)} cannot have the attribute ${show(name)}: its file system does not support that.`
        : `${show(name)} is in no namespace that the kernel knows. Begin it with "user.".`;
    case 'EACCES':
      return denial(actor, file, verb === 'get' ? 'r' : 'w');
    default:
      return errno === 'EPERM' && notPermitted(name, actor, file);
  }
}
