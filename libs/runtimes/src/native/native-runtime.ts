import { resolve } from 'node:path';
import { CallboxError, messageOf } from '#errors';
import type { Gap } from '../enforcement.js';
import { unavailable } from '../errors.js';
import type { Finding } from '../hosts/finding.js';
import type { Image } from '../images/image.js';
import { HOST_IMAGE } from '../images/names.js';
import { NativeStore } from '../images/native-store.js';
import type { RootPlan } from '../layers.js';
import type { OpenLink } from '../link.js';
import { findProgram, LOCAL_ARCHITECTURE } from '../programs.js';
import type { Container, ContainerSpec, Runtime, RuntimeOptions } from '../runtime.js';
import { checkSpec, trialSpec } from '../spec.js';
import { LaunchFailure } from './codes.js';
import { spawnLocalLauncher, type SpawnLauncher } from './launcher-process.js';
import { Launcher } from './launcher.js';
import { checkKernel, checkUserNamespaces, type Facts, readLocalFacts } from './machine-checks.js';

export interface NativeImages extends Pick<NativeStore, 'hold' | 'list'> {
  /** Called when the launcher did not find an image's folder. Returns whether a retry may help. */
  invalidate?(name: string): boolean;
}

/** A machine that runs launchers. The paths are that machine's. */
interface NativeHost {
  readonly spawn: SpawnLauncher;
  readonly launcherPath: string;
  readonly helperPath: string;
  readonly layersFolder: string;
  readonly readFacts: () => Promise<Facts>;
  readonly images: NativeImages;
  /** For another machine, whose pipes cannot be opened. */
  readonly openLink?: OpenLink;
}

/** A trial container failed. `findings` are the checks of the machine, of which one may say why. */
export class NativeUnavailable extends CallboxError {
  constructor(
    readonly failure: string,
    readonly findings: readonly Finding[],
  ) {
    const cause = findings.find(({ status }) => status === 'problem');
    const advice = cause
      ? `${cause.detail} ${cause.fix}`
      : 'It needs Linux 5.12 or later, and either root or unprivileged user namespaces: see docs/operate/runtimes.md.';
    super('UNAVAILABLE', `The native runtime cannot run here. ${failure} ${advice}`);
  }
}

class NativeRuntime implements Runtime {
  readonly name = 'native';
  readonly defaultImage = HOST_IMAGE;

  /** Whether helpers' streams come straight to us, or through the launcher's own. */
  isDirect = true;
  gaps: readonly Gap[] = [];

  private current: Launcher | undefined;
  /** The current launcher, and earlier ones that are still being cleaned up. */
  private readonly launchers = new Set<Launcher>();
  private isClosed = false;

  constructor(
    private readonly host: NativeHost,
    private readonly options: RuntimeOptions,
  ) {}

  async start(spec: ContainerSpec): Promise<Container> {
    checkSpec(spec);
    try {
      return await this.launch(spec);
    } catch (error) {
      const isMissing = error instanceof CallboxError && error.code === 'NOT_FOUND';
      if (isMissing && this.host.images.invalidate?.(spec.image)) {
        return this.launch(spec);
      }
      throw error;
    }
  }

  listImages(): Promise<Image[]> {
    return this.host.images.list();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.launchers].map((launcher) => launcher.close()));
  }

  private async launch(spec: ContainerSpec): Promise<Container> {
    const { folder, id, environment, isCurrent, release } = await this.host.images.hold(spec.image);
    try {
      const launcher = this.launcher();
      const container = await launcher.layers.start(spec, (each, root) =>
        this.startOn(launcher, each, folder, root),
      );
      if (container.stream.closed) {
        void release();
      } else {
        container.stream.once('close', () => void release());
      }
      return Object.assign(container, { environment, imageId: id, isImageCurrent: isCurrent });
    } catch (error) {
      await release();
      throw error;
    }
  }

  private async startOn(
    launcher: Launcher,
    spec: ContainerSpec,
    folder: string,
    root: RootPlan,
  ): Promise<Container> {
    const { openLink } = this.host;
    if (!this.isDirect || !openLink) {
      return launcher.start(spec, folder, root, this.isDirect ? 'pipes' : 'relay');
    }
    const link = await openLink();
    try {
      return await launcher.start(spec, folder, root, link ?? 'relay');
    } finally {
      await link?.close();
    }
  }

  private launcher(): Launcher {
    if (this.isClosed) {
      throw unavailable('The runtime is closed.');
    }

    if (!this.current?.isUsable) {
      const { hostImagePaths = [], imageCacheMb, log } = this.options;
      const serveArgs = [this.host.helperPath, this.host.layersFolder, ...hostImagePaths];
      const launcher = new Launcher(this.host.spawn, serveArgs, log, imageCacheMb);
      this.launchers.add(launcher);
      void launcher.gone.then(() => this.launchers.delete(launcher));
      this.current = launcher;
    }
    return this.current;
  }
}

export async function openNativeRuntime(options: RuntimeOptions): Promise<Runtime> {
  if (process.platform !== 'linux') {
    throw unavailable('The native runtime needs Linux. Set CALLBOX_RUNTIME=docker.');
  }

  const launcherPath = findProgram('launcher', LOCAL_ARCHITECTURE, options.launcherPath);
  const host: NativeHost = {
    spawn: (args) => spawnLocalLauncher(launcherPath, args),
    launcherPath,
    readFacts: readLocalFacts,
    helperPath: findProgram('helper', LOCAL_ARCHITECTURE, options.helperPath),
    layersFolder: resolve(options.dataDir, 'layers'),
    images: new NativeStore(options.dataDir),
  };
  return openNativeOn(host, options);
}

/** Proves with one container that the runtime works there, since no check of settings can. */
export async function openNativeOn(host: NativeHost, options: RuntimeOptions): Promise<Runtime> {
  const runtime = new NativeRuntime(host, options);
  runtime.isDirect = !options.relaysStreams;

  try {
    // A security module may keep the server out of the launcher's /proc, or that from sshd's socket.
    const trial = await runtime.start(trialSpec(HOST_IMAGE)).catch(() => {
      runtime.isDirect = false;
      return runtime.start(trialSpec(HOST_IMAGE));
    });
    await trial.destroy();
    runtime.gaps = trial.gaps ?? [];
    if (trial.unenforced.length > 0) {
      options.log.warn({ unenforced: trial.unenforced }, 'this host cannot enforce everything');
    }
    return runtime;
  } catch (error) {
    await runtime.close();
    const code = error instanceof LaunchFailure ? error.failureCode : undefined;
    const failure = { code, launcherPath: host.launcherPath };
    const findings = await host.readFacts().then(
      (facts) => [checkKernel(facts), checkUserNamespaces(facts, failure)],
      () => [],
    );
    throw new NativeUnavailable(messageOf(error), findings);
  }
}
