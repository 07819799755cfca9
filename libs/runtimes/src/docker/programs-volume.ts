/**
 * The helper and the launcher reach an unmodified image through a volume, named after their hash
 * and shared by every server that has the same build. Docker fills a volume only through a
 * container, which need never run. That container's name is the lock: without it, one server could
 * be rewriting the programs as another starts them.
 */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type Docker from 'dockerode';
import { messageOf } from '#errors';
import { makeArchive } from '#tar';
import { ETC_FILES } from '../policy/inside.js';
import {
  ask,
  askIfPresent,
  CONFLICT,
  createContainer,
  removeContainer,
  ROLE_LABEL,
  statusOf,
} from './engine.js';
import { SECCOMP_PROFILE } from './seccomp-profile.js';

export const PROGRAMS_FOLDER = '/.callbox';

/** Where a container's socket is mounted, if it has one. */
export const LINK_FILE = 'link';

/** Where the volume with its layer is mounted, if it has one. */
export const LAYER_FOLDER = 'layer';

/** These two are for the daemon to read. */
export const HOSTS_FILE = 'hosts';
export const SECCOMP_FILE = 'seccomp.json';

/** Written last. */
const COMPLETE_MARK = 'complete';

const LOCK_RETRY_MS = 100;

/** Filling takes well under a second, so a holder this slow has died. */
const LOCK_TAKEOVER_MS = 15_000;

async function isComplete(filler: Docker.Container): Promise<boolean> {
  const request = filler.infoArchive({ path: `${PROGRAMS_FOLDER}/${COMPLETE_MARK}` });
  const response = await askIfPresent('look into a volume', request as Promise<Readable>);
  // An unread response would keep its connection open, and so keep the server from exiting.
  response?.resume();
  return response !== undefined;
}

export class ProgramsVolume {
  readonly name: string;
  private filling: Promise<string> | undefined;

  private constructor(
    private readonly docker: Docker,
    private readonly archive: Buffer,
  ) {
    this.name = `callbox-${createHash('sha256').update(archive).digest('hex').slice(0, 24)}`;
  }

  static async load(docker: Docker, helper: string, launcher: string): Promise<ProgramsVolume> {
    const archive = await makeArchive([
      { name: 'helper', mode: 0o555, content: await readFile(helper) },
      { name: 'launcher', mode: 0o555, content: await readFile(launcher) },
      { name: HOSTS_FILE, mode: 0o644, content: Buffer.from(ETC_FILES.hosts ?? '') },
      { name: SECCOMP_FILE, mode: 0o444, content: SECCOMP_PROFILE },
      { name: LINK_FILE, mode: 0o444 },
      { name: LAYER_FOLDER, kind: 'DIRECTORY', mode: 0o555 },
      { name: COMPLETE_MARK, mode: 0o444 },
    ]);
    return new ProgramsVolume(docker, archive);
  }

  /**
   * Returns the volume's folder on the daemon's host. Any image will do: it is never run or copied.
   */
  ensureFilled(imageId: string): Promise<string> {
    this.filling ??= this.fill(imageId).catch((error: unknown) => {
      this.invalidate();
      throw error;
    });
    return this.filling;
  }

  /** Makes the next `ensureFilled` check the volume again. */
  invalidate(): void {
    this.filling = undefined;
  }

  private async fill(imageId: string): Promise<string> {
    const labels = { [ROLE_LABEL]: 'programs' };
    await ask('create a volume', this.docker.createVolume({ Name: this.name, Labels: labels }));
    const { Mountpoint } = await ask(
      'describe a volume',
      this.docker.getVolume(this.name).inspect(),
    );

    const filler = await this.lock(imageId);
    try {
      if (!(await isComplete(filler))) {
        await ask('fill a volume', filler.putArchive(this.archive, { path: PROGRAMS_FOLDER }));
      }
    } finally {
      await removeContainer(this.docker, filler.id);
    }
    return Mountpoint;
  }

  private async lock(imageId: string): Promise<Docker.Container> {
    const name = `${this.name}-filler`;
    const create = (): Promise<Docker.Container> =>
      createContainer(this.docker, name, {
        Image: imageId,
        Entrypoint: ['/never-run'],
        Labels: { [ROLE_LABEL]: 'filler' },
        HostConfig: { NetworkMode: 'none', Binds: [`${this.name}:${PROGRAMS_FOLDER}:nocopy`] },
      });

    for (let waitedMs = 0; waitedMs < LOCK_TAKEOVER_MS; waitedMs += LOCK_RETRY_MS) {
      try {
        return await create();
      } catch (error) {
        // Podman reports a name conflict with a generic status, so check the message too.
        if (statusOf(error) !== CONFLICT && !messageOf(error).includes('already in use')) {
          throw error;
        }
      }
      await sleep(LOCK_RETRY_MS);
    }

    await removeContainer(this.docker, name);
    return create();
  }
}
