import { resolve } from 'node:path';
import { finished } from 'node:stream';
import { messageOf } from '#errors';
import { requireBuilt, unavailable } from '../errors.js';
import type { Image } from '../images/image.js';
import { HOST_IMAGE } from '../images/names.js';
import { NativeStore } from '../images/native-store.js';
import { programPath } from '../programs.js';
import type { Container, ContainerSpec, Log, Runtime, RuntimeOptions } from '../runtime.js';
import { checkSpec } from '../spec.js';
import { spawnLocalLauncher, type SpawnLauncher } from './launcher-process.js';
import { Launcher } from './launcher.js';

const TRIAL: ContainerSpec = {
  id: 'trial',
  image: HOST_IMAGE,
  limits: { memoryMb: 64, diskMb: 1, inodes: 16, tasks: 8, cpus: 1 },
};

/** A machine that runs launchers. The paths are that machine's. */
interface NativeHost {
  readonly spawn: SpawnLauncher;
  readonly helperPath: string;
  readonly images: Pick<NativeStore, 'hold' | 'list'>;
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
    const { folder, environment, release } = await this.host.images.hold(spec.image);
    try {
      const container = await this.launcher().start(spec, folder, this.isDirect);
      finished(container.stream, () => void release());
      return Object.assign(container, { environment });
    } catch (error) {
      await release();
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
    images: new NativeStore(options.dataDir),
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
