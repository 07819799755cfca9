import type { DescriptorSubject } from '#syscalls';
import type { FileStatus } from '../helper/peeker.js';
import { type OpenDescriptor, readDescriptor } from '../inspect/proc.js';
import { acrossMounts } from './paths.js';
import { kindOf } from './permissions.js';
import type { Scene } from './scene.js';

/** A descriptor that a failed call was given, and that is open. */
export interface Opened extends DescriptorSubject, OpenDescriptor {
  readonly status: FileStatus;
  /** As in `Descriptor 3 ("/work/a")`. */
  readonly label: string;
}

export async function opened(
  scene: Scene,
  subject: DescriptorSubject,
): Promise<Opened | undefined> {
  const { peeker, pid } = scene;
  const [descriptor, status] = await Promise.all([
    readDescriptor(peeker, pid, subject.fd),
    peeker.status(`/proc/${pid}/fd/${subject.fd}`, true),
  ]);
  const label = `Descriptor ${subject.fd} (${JSON.stringify(descriptor?.target)})`;
  return descriptor && status && { ...subject, ...descriptor, status, label };
}

function notOpen({ pid }: Scene, fd: number): string {
  if (fd === -1) {
    return 'Descriptor -1 is not open. It is what a failed call returns, and what that binds to its name.';
  }
  return `Descriptor ${fd} is not open in process ${pid}: it was closed, or never opened.`;
}

function wrongWay({ use, flags, label }: Opened): string | false {
  if (flags.includes('O_PATH')) {
    return (
      use !== 'any' &&
      `${label} was opened with O_PATH, so it only refers to the file and allows no I/O.`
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

async function causeIn(scene: Scene, file: Opened): Promise<string | false> {
  const { label, status, use, flags } = file;
  const is = `${label} is ${kindOf(status)}`;

  switch (scene.errno) {
    case 'EBADF':
    case 'EACCES':
      return (
        wrongWay(file) ||
        (scene.errno === 'EBADF' &&
          use === 'write' &&
          flags.includes('O_APPEND') &&
          `${label} has O_APPEND, which ${scene.call} does not allow.`)
      );
    case 'EINVAL':
      return (
        scene.call === 'ftruncate' &&
        (status.type === 'FILE' ? wrongWay(file) : `${is}, which has no size to set.`)
      );
    case 'EISDIR':
      return status.type === 'DIRECTORY' && `${is}. Its entries are read with getdents.`;
    case 'ENOTDIR':
      return status.type !== 'DIRECTORY' && `${is}, not a directory.`;
    case 'ESPIPE':
      return status.type !== 'FILE' && `${is}, which has no offset.`;
    case 'ENOTSOCK':
      return status.type !== 'SOCKET' && `${is}, not a socket.`;
    case 'ENOTTY':
      return `${is}, not a terminal, and does not take this request.`;
    case 'EPERM': {
      const { effective } = (await scene.credentials()).uid;
      return (
        use === 'owner' &&
        effective !== Number(status.uid) &&
        `${label} belongs to uid ${status.uid}, and only its owner or root may do this. The process is uid ${effective}.`
      );
    }
    default:
      return false;
  }
}

export async function explainDescriptors(scene: Scene): Promise<string | undefined> {
  const files: Opened[] = [];
  for (const subject of scene.subjects.filter((each) => each.kind === 'descriptor')) {
    const file = await opened(scene, subject);
    const text = file
      ? await causeIn(scene, file)
      : scene.errno === 'EBADF' && notOpen(scene, subject.fd);
    if (text) {
      return text;
    }
    files.push(...(file ? [file] : []));
  }

  const [first, second] = files;
  if (scene.errno === 'EXDEV' && first && second) {
    const names = [JSON.stringify(first.target), JSON.stringify(second.target)] as const;
    return acrossMounts(scene, names, [first.mountId, second.mountId]);
  }
  return undefined;
}
