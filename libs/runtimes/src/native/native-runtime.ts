import { join, resolve } from 'node:path';
import { messageOf } from '#errors';
import { missingImage, requireBuilt, unavailable } from '../errors.js';
import { programPath } from '../programs.js';
import type { Container, ContainerSpec, Log, Runtime, RuntimeOptions } from '../runtime.js';
import { checkSpec } from '../spec.js';
import { IMAGE_ADVICE } from './channel.js';
import { spawnLocalLauncher, type SpawnLauncher } from './launcher-process.js';
import { Launcher } from './launcher.js';

const HOST_IMAGE = 'host';

/** One path component that is neither hidden nor "..". */
const IMAGE_NAME = /^[a-z0-9][a-z0-9._-]{0,127}$/;

const TRIAL: ContainerSpec = {
  id: 'trial',
  image: HOST_IMAGE,
  limits: { memoryMb: 64, diskMb: 1, inodes: 16, tasks: 8, cpus: 1 },
};

/** A machine that runs launchers. The paths are that machine's. */
interface NativeHost {
  readonly spawn: SpawnLauncher;
  readonly helperPath: string;
  readonly imagesFolder: string;
}

class NativeRuntime implements Runtime {
  readonly name = 'native';
  readonly defaultImage = HOST_IMAGE;

  /** Whether helpers' streams come straight to us, or through the launcher's own. */
  isDirect = true;

  private current: Launcher | undefined;
  /** The current launcher, and earlier ones that are still being swept up. */
  private readonly launchers = new Set<Launcher>();
  private isClosed = false;

  constructor(
    private readonly host: NativeHost,
    private readonly log: Log,
  ) {}

  async start(spec: ContainerSpec): Promise<Container> {
    checkSpec(spec);
    const imageFolder = this.findImageFolder(spec.image);
    return this.launcher().start(spec, imageFolder, this.isDirect);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.launchers].map((launcher) => launcher.close()));
  }

  private findImageFolder(image: string): string {
    if (!IMAGE_NAME.test(image)) {
      throw missingImage(image, IMAGE_ADVICE);
    }
    return image === HOST_IMAGE ? '' : join(this.host.imagesFolder, image);
  }

  private launcher(): Launcher {
    if (this.isClosed) {
      throw unavailable('The runtime is closed.');
    }

    if (!this.current?.isUsable) {
      const launcher = new Launcher(this.host.spawn, this.host.helperPath, this.log);
      this.launchers.add(launcher);
      void launcher.gone.then(() => this.launchers.delete(launcher));
      this.current = launcher;
    }
    return this.current;
  }
}

/** Proves with one container that the runtime works here, since no check of settings can. */
export async function openNativeRuntime(options: RuntimeOptions): Promise<Runtime> {
  if (process.platform !== 'linux') {
    throw unavailable('The native runtime needs Linux. Set CALLBOX_RUNTIME=docker.');
  }

  const launcherPath = requireBuilt(options.launcherPath ?? programPath('launcher'));
  const host: NativeHost = {
    spawn: (args) => spawnLocalLauncher(resolve(launcherPath), args),
    helperPath: resolve(requireBuilt(options.helperPath ?? programPath('helper'))),
    imagesFolder: resolve(options.dataDir, 'images'),
  };
  const runtime = new NativeRuntime(host, options.log);
  runtime.isDirect = !options.relaysStreams;

  try {
    // A security module may keep the server out of the launcher's /proc.
    const trial = await runtime.start(TRIAL).catch(() => {
      runtime.isDirect = false;
      return runtime.start(TRIAL);
    });
    await trial.destroy();
    if (trial.unenforced.length > 0) {
      options.log.warn({ unenforced: trial.unenforced }, 'this host cannot enforce everything');
    }
    return runtime;
  } catch (error) {
    await runtime.close();
    throw unavailable(
      `The native runtime cannot run here. ${messageOf(error)} It needs Linux 5.12 or later, ` +
        'and either root or unprivileged user namespaces: see docs/runtimes.md.',
    );
  }
}
