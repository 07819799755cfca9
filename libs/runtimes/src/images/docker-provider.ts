// Provides the image that a client names on a Docker daemon, by finding, creating or pulling it.
import { addAbortSignal, type Readable } from 'node:stream';
import type Docker from 'dockerode';
import { CallboxError, limitExceeded, messageOf } from '#errors';
import { missingImage, unavailable, within } from '../errors.js';
import type { Log } from '../runtime.js';
import { busyboxRoot } from './busybox.js';
import { type Login, Logins, registryOf } from './docker-logins.js';
import { followDaemon } from './docker-progress.js';
import { DockerStore } from './docker-store.js';
import { type Image, SILENT } from './image.js';
import { BASE_IMAGE, dockerName, isReference, splitReference } from './names.js';
import { allowsPull, type PullPolicy } from './pull-policy.js';

const MAX_PULLS = 4;

const PULL_TIMEOUT_MS = 1_800_000;

/** Registries word it in many ways, and some will not admit that a name is unknown. */
const NO_SUCH_IMAGE = /not found|manifest unknown|does not exist|denied|invalid reference/i;

const NEEDS_LOGIN = /unauthorized|denied|authentication required|no basic auth/i;

const REFUSAL =
  'The server may not pull it. Its operator can add it with "callbox image", or allow it in ' +
  'CALLBOX_PULL_IMAGES.';

export class DockerImageProvider {
  private readonly store: DockerStore;
  private readonly pulls = new Map<string, Promise<void>>();
  private readonly closing = new AbortController();
  private makingBase: Promise<void> | undefined;

  constructor(
    private readonly docker: Docker,
    private readonly policy: PullPolicy | undefined,
    private readonly log: Log,
  ) {
    this.store = new DockerStore(docker);
  }

  list(): Promise<Image[]> {
    return this.store.list();
  }

  /** Rejects with NOT_FOUND for an image that is missing and cannot be had. */
  async get(name: string): Promise<Docker.ImageInspectInfo> {
    let image = await this.store.find(name);
    if (image === undefined) {
      await (dockerName(name) === BASE_IMAGE ? this.makeBase() : this.awaitPull(name));
      image = await this.store.find(name);
    }

    if (image === undefined) {
      throw missingImage(name, 'It was removed a moment ago.');
    }
    return image;
  }

  /** Gives up the pulls under way. */
  close(): void {
    this.closing.abort();
  }

  private makeBase(): Promise<void> {
    return (this.makingBase ??= busyboxRoot()
      .then((root) => this.store.upload(root, SILENT))
      // Do not remove the image that had this tag: another server may have just made it, and be
      // about to use it.
      .then((id) => this.store.tag(id, BASE_IMAGE))
      .finally(() => (this.makingBase = undefined)));
  }

  private async awaitPull(name: string): Promise<void> {
    if (!this.policy || !isReference(name) || !allowsPull(this.policy.patterns, name)) {
      throw missingImage(name, REFUSAL);
    }

    const { repository, version } = splitReference(name);
    const key = `${repository} ${version}`;
    let pull = this.pulls.get(key);
    if (pull === undefined) {
      if (this.pulls.size >= MAX_PULLS) {
        throw limitExceeded(`${MAX_PULLS} images are being pulled already. Try "${name}" later.`);
      }
      pull = this.pull(name).finally(() => this.pulls.delete(key));
      this.pulls.set(key, pull);
    }

    const advice = 'The pull goes on, so try again shortly.';
    await within(this.policy.waitSeconds * 1000, `Pulling "${name}"`, pull, advice);
  }

  private async pull(name: string): Promise<void> {
    // With no tag the daemon would pull every one that the repository has.
    const { repository: fromImage, version: tag } = splitReference(name);
    const cancel = new AbortController();
    const abort = (): void => cancel.abort();
    const timer = setTimeout(abort, PULL_TIMEOUT_MS);
    this.closing.signal.addEventListener('abort', abort);

    this.log.info({ image: name }, 'pulling an image');
    const logins = new Logins((problem) => this.log.warn({ image: name }, problem));
    const authconfig = await logins.find(registryOf(name));
    try {
      this.closing.signal.throwIfAborted();
      const request = { fromImage, tag, authconfig, abortSignal: cancel.signal };
      const answer = await this.docker.createImage(request);
      await followDaemon(addAbortSignal(cancel.signal, answer as Readable));
      this.log.info({ image: name }, 'pulled an image');
    } catch (error) {
      this.log.warn({ image: name, reason: messageOf(error) }, 'a pull failed');
      throw explainFailure(name, messageOf(error).trim(), authconfig);
    } finally {
      clearTimeout(timer);
      this.closing.signal.removeEventListener('abort', abort);
    }
  }
}

function explainFailure(name: string, reason: string, login: Login | undefined): CallboxError {
  const advice = login
    ? 'The server\'s stored login was used. Its operator can renew it with "docker login".'
    : 'The server has no login for that registry. Its operator can store one with "docker login".';
  const told = NEEDS_LOGIN.test(reason) ? `${reason.replace(/\.?$/, '.')} ${advice}` : reason;
  return NO_SUCH_IMAGE.test(reason)
    ? missingImage(name, `Pulling it failed: ${told}`)
    : unavailable(`The image "${name}" could not be pulled: ${told}`);
}
