import { release, tmpdir } from 'node:os';
import type Docker from 'dockerode';
import { CallboxError, messageOf } from '#errors';
import { type Gap, sentencesOf } from '../enforcement.js';
import { unavailable } from '../errors.js';
import { ImageChanges } from '../images/docker-changes.js';
import { DockerImageProvider } from '../images/docker-provider.js';
import type { Image } from '../images/image.js';
import { BASE_IMAGE } from '../images/names.js';
import { LayerCache, RootAccess, type RootPlan } from '../layers.js';
import type { Link, OpenLink } from '../link.js';
import { findProgram } from '../programs.js';
import type { Container, ContainerSpec, Runtime, RuntimeOptions } from '../runtime.js';
import { checkSpec, trialSpec } from '../spec.js';
import {
  checkDaemon,
  checkOciRuntime,
  type DaemonInfo,
  isPodman,
  listGaps,
  mayOverstateControllers,
  readDaemonInfo,
  withoutMissingController,
} from './daemon.js';
import { DockerContainer, type ContainerContext } from './docker-container.js';
import { findEndpoint } from './endpoint.js';
import {
  ask,
  connect,
  createContainer,
  OWNER_LABEL,
  type RemoteDaemon,
  removeContainer,
  ROLE_LABEL,
} from './engine.js';
import { LayerVolumes, removeAbandonedLayers } from './layer-volumes.js';
import { LocalLink } from './local-link.js';
import { hasExited, MAKER_LABEL, currentProcessId } from './creator.js';
import { daemonsPathOf } from './own-container.js';
import { createPodmanContainer } from './podman.js';
import { HOSTS_FILE, PROGRAMS_FOLDER, ProgramsVolume, SECCOMP_FILE } from './programs-volume.js';
import { containerSettings, type Layering } from './settings.js';
import { WorkProbe } from './work-probe.js';

/** No live server leaves a container unstarted for this long. */
const ABANDONED_AFTER_SECONDS = 300;

/** One attempt, plus one for each kind of failure that `learnFrom` can correct. */
const MAX_ATTEMPTS = 5;

const NEEDS =
  "It needs a running Docker 20.10.10 or later, or Podman's socket, that this user may reach. " +
  'DOCKER_HOST, or else the current Docker context, says where.';

class DockerRuntime implements Runtime {
  readonly name = 'docker';
  readonly defaultImage = BASE_IMAGE;

  private readonly docker: Docker;
  private readonly changes: ImageChanges;
  private readonly workProbe: WorkProbe;
  private readonly layerVolumes: LayerVolumes;
  private readonly layers: LayerCache;
  private readonly containers = new Set<DockerContainer>();
  private readonly starts = new Set<Promise<Container>>();
  private allowsLockedMemory = true;
  private mountsHosts = true;
  private isClosed = false;

  constructor(
    private readonly context: ContainerContext,
    private readonly daemon: DaemonInfo,
    private readonly volume: ProgramsVolume,
    private readonly images: DockerImageProvider,
    private readonly labels: RemoteDaemon['labels'],
    private readonly options: RuntimeOptions,
    /** Undefined if none is to be tried. */
    private openLink: OpenLink | undefined,
  ) {
    this.docker = context.docker;
    this.changes = new ImageChanges(this.docker);
    this.workProbe = new WorkProbe(this.docker);
    this.layerVolumes = new LayerVolumes(this.docker, labels);
    this.layers = new LayerCache(
      (number) => this.layerVolumes.remove(number),
      options.imageCacheMb,
    );
  }

  get gaps(): readonly Gap[] {
    return this.context.gaps;
  }

  async start(spec: ContainerSpec): Promise<Container> {
    checkSpec(spec);
    this.requireOpen();

    const starting = this.startOnImage(spec);
    this.starts.add(starting);
    try {
      return await starting;
    } catch (error) {
      throw error instanceof CallboxError
        ? error
        : unavailable(`The container did not start. ${messageOf(error)}`.trim());
    } finally {
      this.starts.delete(starting);
    }
  }

  listImages(): Promise<Image[]> {
    return this.images.list();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.images.close();
    await Promise.allSettled(this.starts);
    this.changes.close();
    await Promise.all([...this.containers].map((container) => container.destroy()));
    await this.layers.close();
  }

  private requireOpen(): void {
    if (this.isClosed) {
      throw unavailable('The runtime is closed.');
    }
  }

  private async startOnImage(spec: ContainerSpec): Promise<Container> {
    const isImageCurrent = spec.isSpare ? await this.changes.mark() : undefined;
    const image = await this.images.get(spec.image);
    const container = await this.layers.start(spec, async (each, root) =>
      this.launchWithRetries(each, image, await this.layeringOf(image, root)),
    );
    return Object.assign(container, { imageId: image.Id, isImageCurrent });
  }

  private async layeringOf(
    image: Docker.ImageInspectInfo,
    { access, layer }: RootPlan,
  ): Promise<Layering | undefined> {
    if (layer !== 0) {
      return { access, volume: await this.layerVolumes.ensure(layer) };
    }
    const isLayered = access !== RootAccess.ReadOnly || (await this.workProbe.hasFiles(image.Id));
    return isLayered ? { access, volume: undefined } : undefined;
  }

  private async launchWithRetries(
    spec: ContainerSpec,
    image: Docker.ImageInspectInfo,
    layering: Layering | undefined,
  ): Promise<Container> {
    for (let attempt = 1; ; attempt++) {
      const link = await this.openLink?.();
      try {
        // The name differs each time, as the last attempt may still be being removed.
        return await this.launch(spec, image, `callbox-${spec.id}-${attempt}`, link, layering);
      } catch (error) {
        if (attempt === MAX_ATTEMPTS || !this.learnFrom(messageOf(error), link)) {
          throw error;
        }
      } finally {
        await link?.close();
      }
    }
  }

  /** Returns whether another attempt may fare better. */
  private learnFrom(failure: string, link: Link | undefined): boolean {
    // The daemon does not see our files, as when it is in a virtual machine.
    if (link && failure.includes(link.name)) {
      this.openLink = undefined;
      return true;
    }

    // Someone has pruned the volume, and Docker has put an empty one in its place.
    if (failure.includes(`${PROGRAMS_FOLDER}/launcher`) || failure.includes(SECCOMP_FILE)) {
      this.volume.invalidate();
      return true;
    }

    // The volume is pruned, or this daemon cannot mount from its own folders.
    if (failure.includes(this.volume.name) && failure.includes(`/${HOSTS_FILE}`)) {
      this.volume.invalidate();
      this.mountsHosts = false;
      return true;
    }

    // The daemon may not raise limits above its own, and has no way to say so beforehand.
    if (failure.includes('rlimit')) {
      this.allowsLockedMemory = false;
      return true;
    }
    return false;
  }

  private async launch(
    spec: ContainerSpec,
    image: Docker.ImageInspectInfo,
    name: string,
    link: Link | undefined,
    layering: Layering | undefined,
  ): Promise<Container> {
    const volumePath = await this.volume.ensureFilled(image.Id);
    this.requireOpen();

    const host = {
      volume: this.volume.name,
      ociRuntime: this.options.ociRuntime,
      allowsLockedMemory: this.allowsLockedMemory,
      daemon: this.daemon,
      hostsPath: this.mountsHosts ? `${volumePath}/${HOSTS_FILE}` : undefined,
      linkPath: link?.path,
      layering,
    };
    const settings = containerSettings(spec, image, host);
    settings.Labels = { ...settings.Labels, ...this.labels };
    const created = await (isPodman(this.daemon)
      ? createPodmanContainer(this.docker, name, settings, `${volumePath}/${SECCOMP_FILE}`)
      : createContainer(this.docker, name, settings));
    try {
      const variables = image.Config?.Env ?? [];
      const container = await DockerContainer.start(
        this.context,
        created,
        spec.id,
        variables,
        link,
      );
      this.containers.add(container);
      void container.gone.then(() => this.containers.delete(container));
      return container;
    } catch (error) {
      await removeContainer(this.docker, created.id);
      throw error;
    }
  }
}

/** A running container ends with its server's connection, but one that never started stays. */
async function removeAbandoned(docker: Docker): Promise<void> {
  const filters = { label: [ROLE_LABEL] };
  const ours = await ask('list containers', docker.listContainers({ all: true, filters }));
  const threshold = Date.now() / 1000 - ABANDONED_AFTER_SECONDS;

  for (const { Id, Created, State, Labels } of ours) {
    const isStopped = ['created', 'exited', 'dead'].includes(State);
    if (hasExited(Labels[MAKER_LABEL]) || (isStopped && Created < threshold)) {
      await removeContainer(docker, Id);
    }
  }
}

/** Removes the containers of an earlier connection, in case its guard on the host did not. */
async function removeOwned(docker: Docker, owner: string): Promise<void> {
  const filters = { label: [`${OWNER_LABEL}=${owner}`] };
  const left = await ask('list containers', docker.listContainers({ all: true, filters }));
  await Promise.all(left.map(({ Id }) => removeContainer(docker, Id)));
}

async function localLinks(docker: Docker): Promise<OpenLink | undefined> {
  const daemonsTmpdir = await daemonsPathOf(docker, tmpdir());
  return daemonsTmpdir ? () => LocalLink.open(daemonsTmpdir) : undefined;
}

/**
 * Tries a container where the daemon may claim a controller that it lacks. That is done now, so that
 * `gaps` is true before anybody relies on it. Any other failure will show at the next start.
 */
async function withRealControllers(
  daemon: DaemonInfo,
  make: (daemon: DaemonInfo) => DockerRuntime,
): Promise<DockerRuntime> {
  const runtime = make(daemon);
  try {
    if (mayOverstateControllers(daemon)) {
      await (await runtime.start(trialSpec(runtime.defaultImage))).destroy();
    }
  } catch (error) {
    const corrected = withoutMissingController(daemon, messageOf(error));
    if (corrected) {
      await runtime.close();
      return withRealControllers(corrected, make);
    }
  }
  return runtime;
}

async function open(options: RuntimeOptions, remote?: RemoteDaemon): Promise<Runtime> {
  const docker = await connect(options.dockerHost, remote?.agent);
  const daemon = await readDaemonInfo(docker);
  const architecture = checkDaemon(daemon);
  checkOciRuntime(daemon, options.ociRuntime);

  const volume = await ProgramsVolume.load(
    docker,
    findProgram('helper', architecture, options.helperPath),
    findProgram('launcher', architecture, options.launcherPath),
  );
  await removeAbandoned(docker);
  if (remote) {
    await removeOwned(docker, remote.owner);
  }
  await removeAbandonedLayers(docker, remote?.owner);

  const labels = {
    [MAKER_LABEL]: currentProcessId(),
    ...(remote && { ...remote.labels, [OWNER_LABEL]: remote.owner }),
  };
  // Another kernel, such as a virtual machine's, cannot connect to a socket of ours.
  const triesLinks =
    !options.relaysStreams &&
    !options.ociRuntime &&
    daemon.KernelVersion === (remote?.kernel ?? release()) &&
    findEndpoint(options.dockerHost).options.host === undefined;
  const openLink = triesLinks ? (remote?.openLink ?? (await localLinks(docker))) : undefined;

  const runtime = await withRealControllers(daemon, (known) => {
    const images = new DockerImageProvider(docker, options.pull, options.log);
    const context = { docker, gaps: listGaps(known), log: options.log };
    return new DockerRuntime(context, known, volume, images, labels, options, openLink);
  });
  if (runtime.gaps.length > 0) {
    options.log.warn(
      { unenforced: sentencesOf(runtime.gaps) },
      'this host cannot enforce everything',
    );
  }
  return runtime;
}

export async function openDockerRuntime(
  options: RuntimeOptions,
  remote?: RemoteDaemon,
): Promise<Runtime> {
  const { name } = findEndpoint(options.dockerHost);
  try {
    return await open(options, remote);
  } catch (error) {
    const reason = messageOf(error).replace(/\.?\s*$/, '.');
    // Our own errors say what to do.
    const advice = error instanceof CallboxError ? '' : ` ${NEEDS}`;
    throw unavailable(`The docker runtime cannot use ${name}: ${reason}${advice}`);
  }
}
