// Follows a path as the kernel did, one component at a time, to find where it went wrong.
import type { PathSubject } from '#syscalls';
import { type Actor, denial, kindOf, type ResolvedFile, show } from './permissions.js';
import type { ExplanationContext } from './context.js';

const MAX_LINKS = 40;
const NAME_MAX = 255;
const PATH_MAX = 4096;
/** Each costs a round trip, so a path that takes more goes unexplained. */
const MAX_STEPS = 512;
const PROCESS_FOLDER = /^\/proc\/(\d+)(?:\/|$)/;

/** The walk failed on the way. With no errno, it could not be followed. */
export interface WalkFailure {
  readonly errno?: string;
  readonly text?: string;
}

/** The walk reached the last component. */
export interface WalkEnd {
  readonly parent: ResolvedFile;
  /** Empty when the path is only slashes. */
  readonly name: string;
  /** Absolute, whether it exists or not. */
  readonly path: string;
  readonly target: ResolvedFile | undefined;
  readonly endsInSlash: boolean;
  /** A remark on what else affected the lookup: the last symbolic link, or a changed root. */
  readonly note: string;
}

function componentsOf(path: string): string[] {
  return path.split('/').filter((name) => name !== '');
}

function join(folder: string, name: string): string {
  if (name === '..' && folder.startsWith('/')) {
    return folder.slice(0, folder.lastIndexOf('/')) || '/';
  }
  return name === '.' || name === '' ? folder : `${folder === '/' ? '' : folder}/${name}`;
}

/** Where one of the process's own links in /proc leads: its root, its cwd or a descriptor. */
export async function anchor(
  { peeker, pid }: ExplanationContext,
  link: string,
): Promise<ResolvedFile | undefined> {
  const via = `/proc/${pid}/${link}`;
  const [path, status] = await Promise.all([peeker.link(via), peeker.status(via, true)]);
  // The kernel cannot give the name of a file whose path is longer than PATH_MAX.
  const name = status?.nlink === 0n ? path?.replace(/ \(deleted\)$/, '') : path;
  return status && { path: name ?? '...', via, status };
}

class Walker {
  private links = 0;
  private linkNote = '';
  private rootNote = '';

  constructor(
    private readonly context: ExplanationContext,
    private readonly actor: Actor,
    private readonly root: ResolvedFile,
  ) {}

  private get note(): string {
    return this.linkNote + this.rootNote;
  }

  async walk(start: ResolvedFile, path: string, follow: boolean): Promise<WalkEnd | WalkFailure> {
    const pending = componentsOf(path);
    let endsInSlash = path.endsWith('/');
    let parent = path.startsWith('/') ? this.enterRoot() : start;

    for (let steps = 0; steps < MAX_STEPS; steps++) {
      const name = pending.shift() ?? '';
      const obstacle = name === '' ? undefined : this.checkEntering(parent, name);
      if (obstacle) {
        return obstacle;
      }

      let target = await this.child(parent, name);
      const isFollowed = pending.length > 0 || follow;
      if (target?.status.type === 'SYMLINK' && isFollowed && PROCESS_FOLDER.test(parent.path)) {
        target = await this.jump(target);
        if (!target) {
          return {};
        }
      } else if (target?.status.type === 'SYMLINK' && isFollowed) {
        const text = await this.readLink(target);
        if (typeof text !== 'string') {
          return text;
        }
        endsInSlash ||= pending.length === 0 && text.endsWith('/');
        pending.unshift(...componentsOf(text));
        parent = text.startsWith('/') ? this.enterRoot() : parent;
        continue;
      }

      const reached = target?.path ?? join(parent.path, name);
      if (pending.length === 0) {
        return { parent, name, path: reached, target, endsInSlash, note: this.note };
      }
      if (!target) {
        const text = `The component ${show(name)} does not exist: there is no ${show(reached)}.`;
        return { errno: 'ENOENT', text: text + this.note };
      }
      parent = target;
    }
    return {};
  }

  private enterRoot(): ResolvedFile {
    if (this.root.path !== '/') {
      this.rootNote = ` After chroot, "/" means ${show(this.root.path)} to this process.`;
    }
    return this.root;
  }

  private checkEntering(parent: ResolvedFile, name: string): WalkFailure | undefined {
    if (parent.status.type !== 'DIRECTORY') {
      const text = `The component ${show(parent.path)} is ${kindOf(parent.status)}, not a directory, so nothing can be below it.`;
      return { errno: 'ENOTDIR', text: text + this.note };
    }
    const denied = denial(this.actor, parent, 'x');
    if (denied) {
      return { errno: 'EACCES', text: denied + this.note };
    }
    if (name.length > NAME_MAX) {
      const text = `A component in ${show(parent.path)} has ${name.length} bytes, and a name may have ${NAME_MAX}.`;
      return { errno: 'ENAMETOOLONG', text };
    }

    // Modes do not say what one process may see of another, and the helper may see more than it.
    const owner = PROCESS_FOLDER.exec(parent.path)?.[1];
    const isForeign = owner !== undefined && Number(owner) !== this.context.pid;
    const isOutOfReach = `${parent.via}/${name}`.length >= PATH_MAX;
    return isForeign || isOutOfReach ? {} : undefined;
  }

  private async child(parent: ResolvedFile, name: string): Promise<ResolvedFile | undefined> {
    if (name === '' || name === '.' || (name === '..' && parent.path === this.root.path)) {
      return parent;
    }
    const { pid, peeker } = this.context;
    const selves: Record<string, string> = { self: `${pid}`, 'thread-self': `${pid}/task/${pid}` };
    const own = (parent.path === '/proc' && Object.hasOwn(selves, name) && selves[name]) || name;

    const via = `${parent.via}/${own}`;
    const status = await peeker.status(via, false);
    return status && { path: join(parent.path, own), via, status };
  }

  /** The links of a process in /proc lead to their files directly, whatever they read as. */
  private jump(link: ResolvedFile): Promise<ResolvedFile | undefined> {
    return anchor(this.context, link.path.replace(PROCESS_FOLDER, ''));
  }

  private async readLink(link: ResolvedFile): Promise<string | WalkFailure> {
    if (++this.links > MAX_LINKS) {
      const text = `More than ${MAX_LINKS} symbolic links had to be followed, so they form a loop or too long a chain.`;
      return { errno: 'ELOOP', text: text + this.note };
    }
    const text = await this.context.peeker.link(link.via);
    this.linkNote = ` The path led there through the symbolic link ${show(link.path)}, which points to ${show(text ?? '')}.`;
    return text ?? {};
  }
}

/** Whether an empty path stands for the descriptor itself. For linkat, only the old path may. */
function allowsEmptyPath(context: ExplanationContext, { intent }: PathSubject): boolean {
  return (
    context.call === 'readlinkat' ||
    (hasFlag(context, 'AT_EMPTY_PATH') && intent.entry === undefined)
  );
}

export function hasFlag({ args }: ExplanationContext, name: string): boolean {
  return Array.isArray(args.flags) && args.flags.includes(name);
}

export async function walk(
  context: ExplanationContext,
  subject: PathSubject,
  actor: Actor,
): Promise<WalkEnd | WalkFailure> {
  const { dirFd, intent } = subject;
  const path = subject.path?.toString('latin1');
  if (path === undefined) {
    return {};
  }
  if (path.length >= PATH_MAX) {
    const text = `The path has ${path.length} bytes, and a path may have ${PATH_MAX - 1}.`;
    return { errno: 'ENAMETOOLONG', text };
  }
  if (path === '' && !allowsEmptyPath(context, subject)) {
    return { errno: 'ENOENT', text: 'The path is empty, and an empty path names nothing.' };
  }

  const from = path.startsWith('/') ? 'root' : dirFd === undefined ? 'cwd' : `fd/${dirFd}`;
  const [root, start] = await Promise.all([anchor(context, 'root'), anchor(context, from)]);
  if (!root || !start) {
    const text = `The path is relative, and the descriptor that it starts from, ${dirFd}, is not open: it was closed, or never opened.`;
    return root && dirFd !== undefined ? { errno: 'EBADF', text } : {};
  }
  if (path !== '' && start.status.type !== 'DIRECTORY') {
    const text = `The path is relative, and descriptor ${dirFd} is ${show(start.path)}, ${kindOf(start.status)}, not a directory.`;
    return { errno: 'ENOTDIR', text };
  }

  const follow = intent.follow || (path.endsWith('/') && intent.entry === undefined);
  return new Walker(context, actor, root).walk(start, path, follow && path !== '');
}
