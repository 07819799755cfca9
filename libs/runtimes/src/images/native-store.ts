/**
 * The native runtime's images, in the data folder:
 *
 *   images/NAME                   a link to .roots/ID/root, or a folder that the operator put there
 *   images/.roots/ID/root         never changed once a name leads to it
 *   images/.roots/ID/image.json
 *   images/.roots/holds           see holds.ts
 *
 * Renaming a link into place is the one step that publishes a root. A root is deleted only when no
 * name leads to it and no process holds it, so sandboxes outlive a replacement or a removal, and
 * what a killed import left goes the same way. Only the owner may enter .roots, or every user of
 * the machine could run an image's set-user-ID programs.
 */
import { randomBytes } from 'node:crypto';
import { lstatSync, readlinkSync, statSync } from 'node:fs';
import { chmod, mkdir, readdir, rename, rm, stat, symlink, unlink } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { badInput, CallboxError, messageOf } from '#errors';
import { missingImage, unavailable } from '../errors.js';
import { busyboxRoot } from './busybox.js';
import { Holds, type Release } from './holds.js';
import { byName, type Image, type ImageStore, type Progress, type Root, SILENT } from './image.js';
import { readMetadata, writeMetadata } from './metadata.js';
import { BASE_IMAGE, checkNewName, HOST_IMAGE, isReference, shortName } from './names.js';
import { unpack } from './unpack.js';

const ROOTS = '.roots';

const ID = /^[0-9a-f]{16}$/;

const MAX_FILE_NAME_BYTES = 255;

/** An image whose files stay as they are until `release`, which is called once and never rejects. */
export interface HeldImage {
  /** Empty for `host`. */
  readonly folder: string;
  /** The same for as long as the files are. Only what this store made has one. */
  readonly id: string | undefined;
  readonly environment: readonly string[];
  /** Whether its name still leads to it. */
  readonly isCurrent?: () => boolean;
  readonly release: Release;
}

/** Changes when the name is given to another folder. */
function identityAt(path: string): string {
  const status = statSync(path, { throwIfNoEntry: false });
  return `${status?.ino} ${status?.ctimeMs}`;
}

function unmanaged(folder: string): HeldImage {
  const identity = folder && identityAt(folder);
  const isCurrent = (): boolean => !folder || identityAt(folder) === identity;
  return { folder, id: undefined, environment: [], isCurrent, release: () => Promise.resolve() };
}

/** The root that a link of ours leads to. */
function idAt(path: string): string | undefined {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) {
    return undefined;
  }
  const [first, id = ''] = readlinkSync(path).split('/');
  return first === ROOTS && ID.test(id) ? id : undefined;
}

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

async function namesIn(folder: string): Promise<string[]> {
  return (await isFolder(folder)) ? readdir(folder) : [];
}

/** Only root can empty a folder that is not writable. */
async function makeWritable(folder: Buffer): Promise<void> {
  await chmod(folder, 0o700);
  for (const name of await readdir(folder, 'buffer')) {
    const path = Buffer.concat([folder, Buffer.from('/'), name]);
    if (lstatSync(path).isDirectory()) {
      await makeWritable(path);
    }
  }
}

async function removeTree(folder: string): Promise<void> {
  if (process.getuid?.() !== 0) {
    // Another process may be removing it too.
    await makeWritable(Buffer.from(folder)).catch(() => undefined);
  }
  await rm(folder, { recursive: true, force: true });
}

export class NativeStore implements ImageStore {
  private readonly folder: string;
  private readonly roots: string;
  private readonly holds: Holds;
  private makingBase: Promise<void> | undefined;

  constructor(dataDir: string) {
    this.folder = resolve(dataDir, 'images');
    this.roots = join(this.folder, ROOTS);
    this.holds = new Holds(join(this.roots, 'holds'));
  }

  /** Rejects with NOT_FOUND for a missing image. */
  async hold(name: string): Promise<HeldImage> {
    if (shortName(name) === HOST_IMAGE) {
      return unmanaged('');
    }

    const path = this.pathOf(name);
    try {
      if (path === this.pathOf(BASE_IMAGE) && !(await isFolder(path))) {
        await this.makeBase();
      }
      const image = await this.holdRootAt(path);
      if (image === undefined && !(await isFolder(path))) {
        throw missingImage(name);
      }
      return image ?? unmanaged(path);
    } catch (error) {
      throw error instanceof CallboxError
        ? error
        : unavailable(`The image "${name}" cannot be used: ${messageOf(error)}`);
    }
  }

  async list(): Promise<Image[]> {
    const images = new Map<string, Image>();
    for (const name of [HOST_IMAGE, shortName(BASE_IMAGE)]) {
      images.set(name, { name, sizeBytes: null, createdAt: null });
    }

    for (const file of await namesIn(this.folder)) {
      const name = file.replaceAll('%2F', '/').replaceAll('%3A', ':');
      const path = join(this.folder, file);
      if (isReference(name) && this.pathOf(name) === path && (await isFolder(path))) {
        const id = idAt(path);
        // One that is damaged is still listed, so that it can be found and replaced.
        const facts = id ? await readMetadata(join(this.roots, id)).catch(() => null) : null;
        const { sizeBytes = null, createdAt = null } = facts ?? {};
        images.set(name, { name, sizeBytes, createdAt });
      }
    }
    return [...images.values()].sort(byName);
  }

  checkName(name: string): void {
    checkNewName(name);
    this.requireOurs(this.pathOf(name));
  }

  async put(name: string, { archive, environment }: Root, progress: Progress): Promise<void> {
    this.checkName(name);
    const path = this.pathOf(name);
    const id = randomBytes(8).toString('hex');
    const folder = join(this.roots, id);

    let replaced: string | undefined;
    const release = await this.holds.take(id);
    try {
      await mkdir(folder);
      const sizeBytes = await unpack(archive, join(folder, 'root'), progress);
      await writeMetadata(folder, { environment: [...environment], sizeBytes });

      await symlink(join(ROOTS, id, 'root'), join(folder, 'link'));
      replaced = idAt(path);
      await rename(join(folder, 'link'), path);
    } finally {
      await release();
      await this.sweep();
    }
    await this.tellIfKept(replaced, progress);
  }

  async remove(name: string, progress: Progress): Promise<void> {
    if (shortName(name) === HOST_IMAGE) {
      throw badInput(`"${HOST_IMAGE}" is the machine's own programs, and cannot be removed.`);
    }

    const path = this.pathOf(name);
    this.requireOurs(path);
    const id = idAt(path);
    if (id === undefined) {
      throw missingImage(name);
    }

    await unlink(path);
    await this.sweep();
    await this.tellIfKept(id, progress);
  }

  private pathOf(name: string): string {
    const file = isReference(name) ? encodeURIComponent(shortName(name)) : '';
    if (file === '' || file.startsWith('.') || file.length > MAX_FILE_NAME_BYTES) {
      throw missingImage(name);
    }
    return join(this.folder, file);
  }

  /** Refuses a folder that the operator put there, since it may be in use or be the only copy. */
  private requireOurs(path: string): void {
    if (lstatSync(path, { throwIfNoEntry: false }) && idAt(path) === undefined) {
      throw badInput(`${path} was not made by callbox. Move it away yourself, when it is unused.`);
    }
  }

  private makeBase(): Promise<void> {
    return (this.makingBase ??= busyboxRoot()
      .then((root) => this.put(BASE_IMAGE, root, SILENT))
      .finally(() => (this.makingBase = undefined)));
  }

  private async holdRootAt(path: string): Promise<HeldImage | undefined> {
    const id = idAt(path);
    if (id === undefined) {
      return undefined;
    }

    const letGo = await this.holds.take(id);
    const release = (): Promise<void> =>
      letGo()
        .then(() => (idAt(path) === id ? undefined : this.sweep()))
        // The next change to any image sweeps again.
        .catch(() => undefined);

    try {
      // The hold is valid only if the name still points to this root after it was taken.
      if (idAt(path) === id) {
        const { environment } = await readMetadata(join(this.roots, id));
        const isCurrent = (): boolean => idAt(path) === id;
        return { folder: join(this.roots, id, 'root'), id, environment, isCurrent, release };
      }
    } catch (error) {
      await release();
      throw error;
    }
    await release();
    return this.holdRootAt(path);
  }

  private async sweep(): Promise<void> {
    for (const id of (await namesIn(this.roots)).filter((name) => ID.test(name))) {
      // An import names its root and then releases its hold; a sandbox takes a hold and then reads
      // the name. To miss neither, check the holds both before and after the names.
      const isNeeded =
        (await this.holds.isHeld(id)) || (await this.isNamed(id)) || (await this.holds.isHeld(id));
      if (!isNeeded) {
        await removeTree(join(this.roots, id));
        await this.holds.forget(id);
      }
    }
  }

  private async isNamed(id: string): Promise<boolean> {
    return (await namesIn(this.folder)).some((name) => idAt(join(this.folder, name)) === id);
  }

  private async tellIfKept(id: string | undefined, progress: Progress): Promise<void> {
    if (id !== undefined && (await this.holds.isHeld(id))) {
      progress.warn('Running sandboxes keep the old files, which go when the last of them ends.');
    }
  }
}
