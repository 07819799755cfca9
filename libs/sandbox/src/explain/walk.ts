// Follows a path as the kernel did, one component at a time, to find where it went wrong.
import type { PathSubject } from '#syscalls';
import { Confinement } from './confinement.js';
import {
  type Actor,
  denial,
  isSticky,
  kindOf,
  modeBits,
  readFile,
  type ResolvedFile,
  show,
} from './permissions.js';
import type { ExplanationContext } from './context.js';
import { whyNotTraceable } from './processes.js';

const MAX_LINKS = 40;
const NAME_MAX = 255;
const PATH_MAX = 4096;
/** Each costs a round trip, so a path that takes more goes unexplained. */
const MAX_STEPS = 512;
const PROCESS_FOLDER = /^\/proc\/(\d+)(?:\/|$)/;
/** What only a process that may trace another can use of that one's folder. */
const PRIVATE_ENTRY = /^(cwd|root|exe|fd|fdinfo|ns|map_files|mem|environ|auxv|\w*maps\w*|pagemap)$/;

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

export function nameTooLong(parent: ResolvedFile, name: string): string | false {
  return (
    name.length > NAME_MAX &&
    `A component in ${show(parent.path)} has ${name.length} bytes, and a name may have ${NAME_MAX}.`
  );
}

/** Where one of the process's own links in /proc leads: its root, its cwd or a descriptor. */
export function anchor(
  context: ExplanationContext,
  link: string,
): Promise<ResolvedFile | undefined> {
  return jump(context, `/proc/${context.pid}/${link}`);
}

/** The links of a process in /proc lead to their files directly, whatever they read as. */
async function jump(context: ExplanationContext, via: string): Promise<ResolvedFile | undefined> {
  const [path, file] = await Promise.all([context.peeker.link(via), readFile(context, via, true)]);
  // The kernel cannot give the name of a file whose path is longer than PATH_MAX.
  const name = file?.status.nlink === 0n ? path?.replace(/ \(deleted\)$/, '') : path;
  return file && { ...file, path: name ?? '...' };
}

function isInRoot({ subjects }: ExplanationContext): boolean {
  return subjects.some(
    (each) => each.kind === 'path' && each.intent.resolve?.includes('RESOLVE_IN_ROOT'),
  );
}

class Walker {
  private links = 0;
  private linkNote = '';
  private rootNote = '';

  constructor(
    private readonly context: ExplanationContext,
    private readonly actor: Actor,
    private readonly root: ResolvedFile,
    private readonly confinement: Confinement,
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
      const obstacle = name === '' ? undefined : await this.checkEntering(parent, name);
      if (obstacle) {
        return obstacle;
      }

      let target = await this.child(parent, name);
      const link = target?.status.type === 'SYMLINK' && (pending.length > 0 || follow) && target;
      if (link && !PROCESS_FOLDER.test(parent.path)) {
        const text =
          (pending.length === 0 && (await this.checkFollowing(parent, link))) ||
          (await this.readLink(link));
        if (typeof text !== 'string') {
          return text;
        }
        endsInSlash ||= pending.length === 0 && text.endsWith('/');
        pending.unshift(...componentsOf(text));
        parent = text.startsWith('/') ? this.enterRoot() : parent;
        continue;
      }

      target = link ? await jump(this.context, link.via) : target;
      const refusal =
        (link && this.confinement.followLink(link, true)) || this.confinement.cross(parent, target);
      if (refusal || (link && !target)) {
        return refusal ?? {};
      }

      const reached = target?.path ?? join(parent.path, name);
      if (pending.length === 0) {
        return { parent, name, path: reached, target, endsInSlash, note: this.note };
      }
      const tooLong = nameTooLong(parent, name);
      if (tooLong) {
        return { errno: 'ENAMETOOLONG', text: tooLong };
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
      this.rootNote = isInRoot(this.context)
        ? ` With RESOLVE_IN_ROOT, "/" means ${show(this.root.path)}.`
        : ` After chroot, "/" means ${show(this.root.path)} to this process.`;
    }
    return this.root;
  }

  private async checkEntering(
    parent: ResolvedFile,
    name: string,
  ): Promise<WalkFailure | undefined> {
    if (parent.status.type !== 'DIRECTORY') {
      const text = `The component ${show(parent.path)} is ${kindOf(parent.status)}, not a directory, so nothing can be below it.`;
      return { errno: 'ENOTDIR', text: text + this.note };
    }
    const denied = denial(this.actor, parent, 'x');
    if (denied) {
      return { errno: 'EACCES', text: denied + this.note };
    }

    const refusal = name === '..' && this.confinement.goUp(parent);
    if (refusal) {
      return refusal;
    }

    // Modes do not say what one process may see of another, and the helper may see more than it.
    const owner = PROCESS_FOLDER.exec(parent.path)?.[1];
    if (owner !== undefined && Number(owner) !== this.context.pid && PRIVATE_ENTRY.test(name)) {
      return this.checkTracing(Number(owner), join(parent.path, name));
    }
    return `${parent.via}/${name}`.length >= PATH_MAX && name.length <= NAME_MAX ? {} : undefined;
  }

  private async checkTracing(pid: number, path: string): Promise<WalkFailure | undefined> {
    const why = await whyNotTraceable(this.context, pid, this.actor.uid);
    if (why) {
      const text = `${show(path)} is only for processes that may trace process ${pid}, which ${why}.`;
      return { errno: 'EACCES', text };
    }
    // Tracing can be refused for more than the user, so only another errno shows that it was allowed.
    return this.context.errno === 'EACCES' ? {} : undefined;
  }

  /** For a link that ends the path. */
  private async checkFollowing(
    parent: ResolvedFile,
    link: ResolvedFile,
  ): Promise<WalkFailure | false> {
    const { uid } = link.status;
    const isShared = isSticky(parent.status) && (modeBits(parent.status) & 0o002) !== 0;
    const isForeign = uid !== parent.status.uid && Number(uid) !== this.actor.uid;
    const text = `${show(link.path)} is a symbolic link of uid ${uid} in a sticky directory that anyone may write. The kernel's fs.protected_symlinks lets only that user follow it.`;
    return (
      isShared &&
      isForeign &&
      (await this.context.setting('fs/protected_symlinks')) === '1' && { errno: 'EACCES', text }
    );
  }

  private async child(parent: ResolvedFile, name: string): Promise<ResolvedFile | undefined> {
    if (name === '' || name === '.' || (name === '..' && parent.path === this.root.path)) {
      return parent;
    }
    const { pid } = this.context;
    const selves: Record<string, string> = { self: `${pid}`, 'thread-self': `${pid}/task/${pid}` };
    const isSelf = parent.path === '/proc' && Object.hasOwn(selves, name);
    // Where links are forbidden, it is left as the link that it is.
    const own = (isSelf && !this.confinement.followLink(parent, false) && selves[name]) || name;

    const file = await readFile(this.context, `${parent.via}/${own}`, false);
    return file && { ...file, path: join(parent.path, own) };
  }

  private async readLink(link: ResolvedFile): Promise<string | WalkFailure> {
    if (++this.links > MAX_LINKS) {
      const text = `More than ${MAX_LINKS} symbolic links had to be followed, so they form a loop or too long a chain.`;
      return { errno: 'ELOOP', text: text + this.note };
    }
    const text = await this.context.peeker.link(link.via);
    this.linkNote = ` The path led there through the symbolic link ${show(link.path)}, which points to ${show(text ?? '')}.`;
    const refusal =
      this.confinement.followLink(link, false) ??
      (text?.startsWith('/') ? this.confinement.goToRoot(this.root, link) : undefined);
    return refusal ?? text ?? {};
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

  const folder = dirFd === undefined ? 'cwd' : `fd/${dirFd}`;
  const top = isInRoot(context) ? folder : 'root';
  const from = path.startsWith('/') ? top : folder;
  const [root, start] = await Promise.all([anchor(context, top), anchor(context, from)]);
  if (!root || !start) {
    const text = `The path is relative, and the descriptor that it starts from, ${dirFd}, is not open: it was closed, or never opened.`;
    return !start && from.startsWith('fd/') ? { errno: 'EBADF', text } : {};
  }
  if (path !== '' && start.status.type !== 'DIRECTORY') {
    const text = `The path is relative, and descriptor ${dirFd} is ${show(start.path)}, ${kindOf(start.status)}, not a directory.`;
    return { errno: 'ENOTDIR', text };
  }

  // A trailing slash makes a lookup follow a link, but never a call that makes or removes the name.
  const follow = path.endsWith('/') ? intent.entry === undefined : intent.follow;
  const confinement = new Confinement(intent.resolve ?? [], start);
  return (
    (path.startsWith('/') && confinement.goToRoot(root)) ||
    new Walker(context, actor, root, confinement).walk(start, path, follow && path !== '')
  );
}
