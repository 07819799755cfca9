// What `callbox image` does. Each way of making a root works with each runtime's store.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { badInput, messageOf } from '#errors';
import { connectAndPing } from '../docker/engine.js';
import { missingImage, unavailable } from '../errors.js';
import { openRuntime } from '../open-runtime.js';
import type { RuntimeName, RuntimeOptions } from '../runtime.js';
import { busyboxRoot, findBusybox } from './busybox.js';
import { findContexts } from './contexts.js';
import { buildWithDocker } from './docker-build.js';
import { DockerStore } from './docker-store.js';
import type { Variables } from './dockerfile.js';
import type { Image, ImageStore, Progress, Root } from './image.js';
import { mmdebstrapRoot } from './mmdebstrap.js';
import { BASE_IMAGE, dockerName } from './names.js';
import { NativeStore } from './native-store.js';
import { archiveAt, exportRoot } from './sources.js';

export type Builder = 'mmdebstrap' | 'docker' | 'busybox';

export interface BuildOptions {
  /** Left out: that of our image with this name. */
  readonly folder?: string | undefined;
  /** Left out: mmdebstrap where it is installed and no BASE is given, else docker. */
  readonly builder?: Builder | undefined;
  readonly args: Variables;
}

type ImageLocation = Pick<RuntimeOptions, 'name' | 'dataDir' | 'dockerHost'>;

async function openDockerStore({ dockerHost }: ImageLocation): Promise<DockerStore> {
  return new DockerStore(await connectAndPing(dockerHost));
}

/** Only opening a runtime shows which one a server with these settings would choose. */
async function serversChoice(location: ImageLocation): Promise<RuntimeName> {
  const ignore = (): void => undefined;
  const runtime = await openRuntime({
    ...location,
    log: { debug: ignore, info: ignore, warn: ignore },
  });
  await runtime.close();
  return runtime.name;
}

/** Given "c" for "callbox/c", Docker would pull a stranger's image of that name. */
async function findOurs(
  daemon: DockerStore,
  name: string | undefined,
): Promise<string | undefined> {
  const ours = name === undefined ? undefined : dockerName(name);
  return ours !== undefined && (await daemon.inspect(ours)) ? ours : undefined;
}

function isInstalled(program: string): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((path) => existsSync(join(path, program)));
}

function withVariables({ archive, environment }: Root, variables: Variables): Root {
  const kept = environment.filter((entry) => !Object.hasOwn(variables, entry.split('=')[0] ?? ''));
  const added = Object.entries(variables).map(([name, value]) => `${name}=${value}`);
  return { archive, environment: [...kept, ...added] };
}

export class Images {
  private constructor(
    readonly runtime: RuntimeName,
    private readonly store: ImageStore,
    private readonly location: ImageLocation,
    private readonly progress: Progress,
  ) {}

  static async open(location: ImageLocation, progress: Progress): Promise<Images> {
    const runtime = location.name ?? (await serversChoice(location));
    if (runtime === 'native' && process.platform !== 'linux') {
      throw unavailable('The native runtime needs Linux. Use --runtime docker.');
    }

    const store =
      runtime === 'native' ? new NativeStore(location.dataDir) : await openDockerStore(location);
    return new Images(runtime, store, location, progress);
  }

  list(): Promise<Image[]> {
    return this.store.list();
  }

  remove(name: string): Promise<void> {
    return this.store.remove(name, this.progress);
  }

  async importPath(name: string, path: string, variables: Variables): Promise<void> {
    await this.put(
      name,
      withVariables({ archive: await archiveAt(path), environment: [] }, variables),
    );
  }

  async importFromDocker(name: string, source: string, variables: Variables): Promise<void> {
    if (this.runtime === 'docker') {
      throw badInput(`The docker runtime needs no import: a client can name "${source}" as it is.`);
    }
    await this.copyFrom(await openDockerStore(this.location), source, name, variables);
  }

  async build(name: string, options: BuildOptions): Promise<void> {
    this.store.checkName(name);
    const contexts = findContexts(name, options.folder, options.args);

    switch (options.builder ?? (await this.chooseBuilder(options))) {
      case 'busybox':
        return this.buildBusybox(name, options);
      case 'mmdebstrap':
        if (options.args.BASE !== undefined) {
          throw badInput("mmdebstrap starts from this machine's release, and takes no other base.");
        }
        return this.put(name, mmdebstrapRoot(contexts, this.progress));
      case 'docker': {
        const daemon = await openDockerStore(this.location);
        const base = await findOurs(daemon, options.args.BASE);
        const id = await buildWithDocker(daemon.docker, contexts, this.progress, base);
        return this.runtime === 'docker'
          ? daemon.replace(id, name, this.progress)
          : this.copyFrom(daemon, id, name, {});
      }
    }
  }

  private async chooseBuilder({ args }: BuildOptions): Promise<Builder> {
    if (args.BASE !== undefined) {
      return 'docker';
    }
    if (isInstalled('mmdebstrap')) {
      return 'mmdebstrap';
    }

    await openDockerStore(this.location).catch((error: unknown) => {
      throw unavailable(
        `A build needs mmdebstrap, which is not installed, or Docker. ${messageOf(error)}`,
      );
    });
    return 'docker';
  }

  private async buildBusybox(name: string, { folder, args }: BuildOptions): Promise<void> {
    if (dockerName(name) !== BASE_IMAGE || folder !== undefined || Object.keys(args).length > 0) {
      throw badInput('busybox makes only the image "base", with no Dockerfile or arguments.');
    }
    if ((await findBusybox()).length === 0) {
      throw unavailable('This machine has no static busybox. On Debian, install busybox-static.');
    }
    await this.put(name, await busyboxRoot());
  }

  private async copyFrom(
    daemon: DockerStore,
    source: string,
    name: string,
    variables: Variables,
  ): Promise<void> {
    const image = await daemon.find(source);
    if (image === undefined) {
      throw missingImage(source, 'Docker must have it already: "docker pull" gets it.');
    }
    await this.put(name, withVariables(exportRoot(daemon.docker, image), variables));
  }

  private put(name: string, root: Root): Promise<void> {
    return this.store.put(name, root, this.progress);
  }
}
