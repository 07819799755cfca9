// Follows a path as the kernel did, one component at a time, to find where it went wrong.
import type { PathSubject } from '#syscalls';
import { type Actor, denial, kindOf, type Place, show } from './permissions.js';
import type { Scene } from './scene.js';

const MAX_LINKS = 40;
const NAME_MAX = 255;
const PATH_MAX = 4096;
/** Each costs a round trip, so a path that takes more goes unexplained. */
const MAX_STEPS = 512;

/** The walk failed on the way. With no errno, it could not be followed. */
export interface Obstacle {
  readonly errno?: string;
  readonly text?: string;
}

/** The walk reached the last component. */
export interface Arrival {
  readonly parent: Place;
  readonly name: string;
  /** Absolute, whether it exists or not. */
  readonly path: string;
  readonly target: Place | undefined;
  readonly endsInSlash: boolean;
  /** A sentence about the last symbolic link that was followed, or nothing. */
  readonly linkNote: string;
}

function componentsOf(path: string): string[] {
  return path.split('/').filter((name) => name !== '');
}

function join(folder: string, name: string): string {
  if (name === '..') {
    return folder.slice(0, folder.lastIndexOf('/')) || '/';
  }
  return name === '.' ? folder : `${folder === '/' ? '' : folder}/${name}`;
}

/** Where one of the process's own links in /proc leads: its root, its cwd or a descriptor. */
export async function anchor({ peeker, pid }: Scene, link: string): Promise<Place | undefined> {
  const via = `/proc/${pid}/${link}`;
  const [path, status] = await Promise.all([peeker.link(via), peeker.status(via, true)]);
  return status && { path: path ?? '.', via, status };
}

class Walker {
  private links = 0;
  private linkNote = '';

  constructor(
    private readonly scene: Scene,
    private readonly actor: Actor,
    private readonly root: Place,
  ) {}

  async walk(start: Place, path: string, follow: boolean): Promise<Arrival | Obstacle> {
    const endsInSlash = path.endsWith('/');
    const pending = componentsOf(path);
    let parent = start;

    for (let steps = 0; steps < MAX_STEPS; steps++) {
      const name = pending.shift() ?? '.';
      const obstacle = this.checkEntering(parent, name);
      if (obstacle) {
        return obstacle;
      }

      const target = await this.child(parent, name);
      if (target?.status.type === 'SYMLINK' && (pending.length > 0 || follow)) {
        const text = await this.readLink(target);
        if (typeof text !== 'string') {
          return text;
        }
        pending.unshift(...componentsOf(text));
        parent = text.startsWith('/') ? this.root : parent;
      } else if (pending.length === 0) {
        return {
          parent,
          name,
          path: join(parent.path, name),
          target,
          endsInSlash,
          linkNote: this.linkNote,
        };
      } else if (target) {
        parent = target;
      } else {
        const text = `The component ${show(name)} does not exist: there is no ${show(join(parent.path, name))}.`;
        return { errno: 'ENOENT', text: text + this.linkNote };
      }
    }
    return {};
  }

  private checkEntering(parent: Place, name: string): Obstacle | undefined {
    if (parent.status.type !== 'DIRECTORY') {
      const text = `The component ${show(parent.path)} is ${kindOf(parent.status)}, not a directory, so nothing can be below it.`;
      return { errno: 'ENOTDIR', text: text + this.linkNote };
    }
    const denied = denial(this.actor, parent, 'x');
    if (denied) {
      return { errno: 'EACCES', text: denied + this.linkNote };
    }
    if (name.length > NAME_MAX) {
      const text = `A component in ${show(parent.path)} has ${name.length} bytes, and a name may have ${NAME_MAX}.`;
      return { errno: 'ENAMETOOLONG', text };
    }
    // What the helper could see of itself is not for guests.
    return parent.path === '/proc/1' ? {} : undefined;
  }

  private async child(parent: Place, name: string): Promise<Place | undefined> {
    if (name === '.' || (name === '..' && parent.path === this.root.path)) {
      return parent;
    }
    const isSelf = parent.path === '/proc' && (name === 'self' || name === 'thread-self');
    const own = isSelf ? String(this.scene.pid) : name;

    // The links of a process in /proc lead to their files directly, whatever they read as.
    const via = `${parent.via}/${own}`;
    const status = await this.scene.peeker.status(via, /^\/proc\/\d+/.test(parent.path));
    return status && { path: join(parent.path, own), via, status };
  }

  private async readLink(link: Place): Promise<string | Obstacle> {
    if (++this.links > MAX_LINKS) {
      const text = `More than ${MAX_LINKS} symbolic links had to be followed, so they form a loop or too long a chain.`;
      return { errno: 'ELOOP', text: text + this.linkNote };
    }
    const text = await this.scene.peeker.link(link.via);
    this.linkNote = ` The path led there through the symbolic link ${show(link.path)}, which points to ${show(text ?? '')}.`;
    return text ?? {};
  }
}

export async function walk(
  scene: Scene,
  subject: PathSubject,
  actor: Actor,
): Promise<Arrival | Obstacle> {
  const { dirFd, intent } = subject;
  const path = subject.path?.toString('latin1');
  if (path === undefined) {
    return {
      errno: 'EFAULT',
      text: 'The path is a pointer to memory that the process cannot read.',
    };
  }
  if (path.length >= PATH_MAX) {
    return {
      errno: 'ENAMETOOLONG',
      text: `The path has ${path.length} bytes, and a path may have ${PATH_MAX - 1}.`,
    };
  }

  const from = path.startsWith('/') ? 'root' : dirFd === undefined ? 'cwd' : `fd/${dirFd}`;
  const [root, start] = await Promise.all([anchor(scene, 'root'), anchor(scene, from)]);
  if (path === '' && (scene.errno === 'ENOENT' || start)) {
    const isAnchor = start && scene.errno !== 'ENOENT';
    return isAnchor
      ? {
          parent: start,
          name: '.',
          path: start.path,
          target: start,
          endsInSlash: false,
          linkNote: '',
        }
      : { errno: 'ENOENT', text: 'The path is empty, and an empty path names nothing.' };
  }
  if (!root || !start) {
    const text = `The path is relative, and the descriptor that it starts from, ${dirFd}, is not open: it was closed, or never opened.`;
    return root && dirFd !== undefined ? { errno: 'EBADF', text } : {};
  }
  if (start.status.type !== 'DIRECTORY') {
    const text = `The path is relative, and descriptor ${dirFd} is ${show(start.path)}, ${kindOf(start.status)}, not a directory.`;
    return { errno: 'ENOTDIR', text };
  }

  const follow = intent.follow || (path.endsWith('/') && intent.entry === undefined);
  return new Walker(scene, actor, root).walk(start, path, follow);
}
