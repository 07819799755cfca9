// The docker runtime's images, which are simply the daemon's.
import { PassThrough, Readable } from 'node:stream';
import type Docker from 'dockerode';
import { badInput, messageOf } from '#errors';
import { type DaemonInfo, isPodman } from '../docker/daemon.js';
import { ask, askIfPresent, CONFLICT, statusOf } from '../docker/engine.js';
import { missingImage } from '../errors.js';
import { followDaemon } from './docker-progress.js';
import { readEntries } from './entries.js';
import {
  byName,
  type Image,
  type ImageStore,
  MAKING_TIMEOUT_MS,
  type Progress,
  type Root,
} from './image.js';
import {
  BASE_IMAGE,
  checkNewName,
  dockerName,
  isReference,
  shortName,
  splitReference,
} from './names.js';

const BAD_REQUEST = 400;

/** Docker reads this as a Dockerfile's line. Podman only takes the quotes off. */
function environmentLine(variable: string, daemon: DaemonInfo): string {
  const [name, ...parts] = variable.split('=');
  const value = parts.join('=');
  return `ENV ${name}="${isPodman(daemon) ? value : value.replace(/["$\\]/g, '\\$&')}"`;
}

/** Podman includes the default registry in names, and Docker leaves it out. */
function familiarName(tag: string): string {
  return tag.replace(/^docker\.io\/(library\/)?/, '');
}

export class DockerStore implements ImageStore {
  constructor(readonly docker: Docker) {}

  /** Prefers callbox/NAME to an image that the daemon has under NAME itself. */
  async find(name: string): Promise<Docker.ImageInspectInfo | undefined> {
    const ours = dockerName(name);
    return (await this.inspect(ours)) ?? (ours === name ? undefined : this.inspect(name));
  }

  async list(): Promise<Image[]> {
    const base = shortName(BASE_IMAGE);
    const images = new Map<string, Image>([
      [base, { name: base, sizeBytes: null, createdAt: null }],
    ]);

    for (const { RepoTags, Size, Created } of await ask('list images', this.docker.listImages())) {
      for (const tag of (RepoTags ?? []).map(familiarName).filter(isReference)) {
        const name = shortName(tag);
        if (!images.has(name) || tag === `${dockerName(name)}:latest`) {
          const createdAt = new Date(Created * 1000).toISOString();
          images.set(name, { name, sizeBytes: Size, createdAt });
        }
      }
    }
    return [...images.values()].sort(byName);
  }

  checkName(name: string): void {
    checkNewName(name);
  }

  async put(name: string, root: Root, progress: Progress): Promise<void> {
    this.checkName(name);
    await this.replace(await this.upload(root, progress), name, progress);
  }

  /**
   * Imports a root, and resolves with the id of the new, untagged image. The archive is validated
   * as it streams to the daemon, and its end is sent only if validation passes.
   */
  async upload({ archive, environment }: Root, progress: Progress): Promise<string> {
    const daemon = (await ask('describe itself', this.docker.info())) as DaemonInfo;
    const changes = environment.map((variable) => environmentLine(variable, daemon));
    const upload = new PassThrough();
    const cancel = new AbortController();
    const abortSignal = AbortSignal.any([cancel.signal, AbortSignal.timeout(MAKING_TIMEOUT_MS)]);

    async function* copied(): AsyncIterable<Buffer> {
      for await (const chunk of archive) {
        yield chunk;
        await new Promise((resolve) => upload.write(chunk, resolve));
      }
    }

    let id = '';
    try {
      await Promise.all([
        readEntries(copied(), progress, () => undefined).then(() => upload.end()),
        this.docker
          .importImage(Readable.from(upload), { abortSignal, changes })
          .then((answer) => followDaemon(answer, ({ status }) => (id = status ?? id))),
      ]);
    } finally {
      cancel.abort();
      upload.destroy();
    }
    return id;
  }

  async tag(id: string, name: string): Promise<void> {
    const { repository: repo, version: tag } = splitReference(dockerName(name));
    await ask('name an image', this.docker.getImage(id).tag({ repo, tag }));
  }

  /** Moves the name to an image that the daemon has, and frees the one that had it. */
  async replace(id: string, name: string, progress: Progress): Promise<void> {
    const replaced = await this.inspect(dockerName(name));
    await this.tag(id, name);

    const isOrphan = replaced && replaced.Id !== id && replaced.RepoTags.length === 1;
    if (isOrphan && !(await this.removeIfUnused(replaced.Id))) {
      progress.warn('The old image is still in use. "docker image prune" frees it afterwards.');
    }
  }

  async remove(name: string): Promise<void> {
    const ours = dockerName(name);
    if (!(await this.inspect(ours))) {
      const advice = (await this.inspect(name))
        ? `Docker has one of that name that callbox did not make: "docker rmi" removes it.`
        : undefined;
      throw missingImage(ours, advice);
    }
    if (!(await this.removeIfUnused(ours))) {
      throw badInput(
        `A sandbox or other container uses "${name}". Remove it when that has ended: a server keeps spare ones for five minutes after the last request.`,
      );
    }
  }

  private async removeIfUnused(image: string): Promise<boolean> {
    try {
      await askIfPresent('remove an image', this.docker.getImage(image).remove());
      return true;
    } catch (error) {
      if (statusOf(error) === CONFLICT) {
        return false;
      }
      throw error;
    }
  }

  /** By exactly this name. */
  async inspect(name: string): Promise<Docker.ImageInspectInfo | undefined> {
    if (!isReference(name)) {
      return undefined;
    }

    try {
      return await askIfPresent('describe an image', this.docker.getImage(name).inspect());
    } catch (error) {
      if (statusOf(error) === BAD_REQUEST || messageOf(error).includes('invalid reference')) {
        return undefined;
      }
      throw error;
    }
  }
}
