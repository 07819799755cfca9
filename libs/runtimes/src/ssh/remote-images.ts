// Sends a native image to a host when a sandbox there first needs it.
import { spawn } from 'node:child_process';
import { createHash, type Hash } from 'node:crypto';
import { lstat, readdir, stat } from 'node:fs/promises';
import { PassThrough, pipeline, type Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { constants, createGzip } from 'node:zlib';
import { messageOf } from '#errors';
import { unavailable } from '../errors.js';
import type { Image } from '../images/image.js';
import type { HeldImage, NativeStore } from '../images/native-store.js';
import type { NativeImages } from '../native/native-runtime.js';
import type { Log } from '../runtime.js';
import { quote } from '../shell.js';
import type { RemoteMachine } from './remote-machine.js';
import { runScript } from './remote-script.js';

const UPLOAD_TIMEOUT_MS = 30 * 60_000;

/** After this long the host's copy is looked for again, which also marks it as in use. */
const RECHECK_MS = 60 * 60_000;

interface Copy {
  /** Changes when the server's folder is replaced. */
  readonly identity: string;
  readonly madeAt: number;
  readonly path: Promise<string>;
}

/** For a folder of the operator's: names, sizes and times tell versions apart, and cost little. */
async function hashTree(hash: Hash, folder: Buffer): Promise<Hash> {
  const names = await readdir(folder, { encoding: 'buffer' });
  for (const name of names.sort((one, other) => one.compare(other))) {
    const path = Buffer.concat([folder, Buffer.from('/'), name]);
    const entry = await lstat(path);
    hash.update(name).update(`\0${entry.mode} ${entry.uid} ${entry.gid} `);
    if (entry.isDirectory()) {
      await hashTree(hash, path);
    } else {
      hash.update(`${entry.size} ${entry.mtimeMs}`);
    }
    hash.update('\0');
  }
  return hash;
}

/** A compressed tar of the folder, which ends only if tar read all of it. */
function pack(folder: string): Readable {
  // A server that is not root owns all of an image's files, and its uid may be a guest's.
  const isOwnerLost = process.platform === 'linux' && process.getuid?.() !== 0;
  const owners = ['--numeric-owner', ...(isOwnerLost ? ['--owner=0', '--group=0'] : [])];
  const tar = spawn('tar', ['-c', '-f', '-', ...owners, '-C', folder, '.']);
  const complaints = text(tar.stderr).catch(() => '');
  const archive = new PassThrough().on('close', () => tar.kill('SIGKILL'));

  tar.stdout.pipe(archive, { end: false });
  tar.on('error', (error) => archive.destroy(error));
  tar.on('close', (status) => {
    if (status === 0) {
      archive.end();
    } else {
      void complaints.then((said) => archive.destroy(new Error(said.slice(0, 500).trim())));
    }
  });
  return pipeline(archive, createGzip({ level: constants.Z_BEST_SPEED }), () => undefined);
}

export class RemoteImages implements NativeImages {
  private readonly copies = new Map<string, Copy>();
  /** sshd allows few sessions, so only one check and one upload run at a time. */
  private lastLook = Promise.resolve(false);
  private lastUpload: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly machine: RemoteMachine,
    private readonly store: NativeStore,
    private readonly log: Log,
  ) {}

  list(): Promise<Image[]> {
    return this.store.list();
  }

  /** The server's image, with the folder of the host's copy. */
  async hold(name: string): Promise<HeldImage> {
    const image = await this.store.hold(name);
    if (image.folder === '') {
      return image;
    }

    try {
      return { ...image, folder: await this.findCopy(name, image) };
    } catch (error) {
      await image.release();
      throw unavailable(`The image "${name}" did not reach the host. ${messageOf(error)}`);
    }
  }

  invalidate(name: string): boolean {
    return this.copies.delete(name);
  }

  private async findCopy(name: string, image: HeldImage): Promise<string> {
    const { ino, ctimeMs } = await stat(image.folder);
    const identity = image.id ?? `${ino} ${ctimeMs}`;

    let copy = this.copies.get(name);
    if (copy?.identity !== identity || Date.now() - copy.madeAt > RECHECK_MS) {
      copy = { identity, madeAt: Date.now(), path: this.ensureCopy(name, image) };
      this.copies.set(name, copy);
      copy.path.catch(() => this.copies.delete(name));
    }
    return copy.path;
  }

  private async ensureCopy(name: string, { folder, id }: HeldImage): Promise<string> {
    const version = id ?? (await hashTree(createHash('sha256'), Buffer.from(folder))).digest('hex');
    const path = this.machine.uploadPath(`image-${version.slice(0, 32)}`);

    this.lastLook = this.lastLook.catch(() => false).then(() => this.isPresent(path));
    if (!(await this.lastLook)) {
      const upload = this.lastUpload.then(() => this.upload(name, folder, path));
      this.lastUpload = upload.catch(() => undefined);
      await upload;
    }
    return `${path}/root`;
  }

  private async isPresent(path: string): Promise<boolean> {
    const look = `path=${quote(path)}; if [ -d "$path/root" ]; then touch "$path"; echo present; fi`;
    return (await runScript(this.machine.connection, 'look for an image', look)) !== '';
  }

  private async upload(name: string, local: string, path: string): Promise<void> {
    const { connection } = this.machine;

    // gzip's checksum shows that the upload is complete. If another server uploaded the same image
    // first, this copy is discarded.
    const script = `
      path=${quote(path)}
      part=$path.$$.part
      mkdir -p "$part/root" && tar -x -z -p -f - --numeric-owner -C "$part/root" &&
        { mv -T "$part" "$path" 2>/dev/null; [ -d "$path/root" ]; }
      status=$?
      chmod -R u+rwX "$part" 2>/dev/null
      rm -rf "$part"
      exit $status`;
    this.log.info({ image: name }, 'sending an image to the host');
    const options = { input: pack(local), timeoutMs: UPLOAD_TIMEOUT_MS };
    await runScript(connection, 'unpack it', script, options);
  }
}
