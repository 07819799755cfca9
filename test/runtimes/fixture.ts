import { randomBytes } from 'node:crypto';
import { chmodSync, copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll } from '@jest/globals';
import {
  type ContainerLimits,
  type ContainerSpec,
  type HostOptions,
  Hosts,
  openRuntime,
  programPath,
  type Runtime,
  type RuntimeName,
  type RuntimeOptions,
} from '#runtimes';
import { compileC } from '../../tools/compile-c.js';
import { type Account, type Sshd, startSshd } from '../support/sshd.js';
import { Probe } from './probe.js';

export const DOCKER_HOST = process.env.CALLBOX_TEST_DOCKER_HOST || undefined;

export const RUNTIMES: RuntimeName[] = DOCKER_HOST ? ['native', 'docker'] : ['native'];

export const LIMITS: ContainerLimits = {
  memoryMb: 64,
  diskMb: 4,
  inodes: 100,
  tasks: 32,
  cpus: 0.5,
};

export function specFor(image: string, limits: Partial<ContainerLimits> = {}): ContainerSpec {
  return { id: randomBytes(8).toString('hex'), image, limits: { ...LIMITS, ...limits } };
}

export async function startProbe(runtime: Runtime, image = runtime.defaultImage): Promise<Probe> {
  return new Probe(await runtime.start(specFor(image)));
}

/** A folder with the probe built in it, and runtimes that are closed after a file's tests. */
export class Fixture {
  folder = '';
  readonly logged: object[] = [];
  private readonly runtimes: Runtime[] = [];
  private readonly log = { debug: this.keep(), info: this.keep(), warn: this.keep() };
  private startingSshd: Promise<Sshd> | undefined;

  constructor() {
    beforeAll(() => {
      this.folder = mkdtempSync(join(tmpdir(), 'callbox-test-'));
      // Some tests run the launcher as another user.
      chmodSync(this.folder, 0o755);
      copyFileSync(programPath('launcher'), this.path('launcher'));

      const source = fileURLToPath(new URL('probe.c', import.meta.url));
      compileC({ sources: [source], output: this.path('probe') });
    });

    afterAll(async () => {
      await Promise.all(this.runtimes.map((runtime) => runtime.close()));
      await (await this.startingSshd)?.stop();
      rmSync(this.folder, { recursive: true, force: true });
    });
  }

  path(...parts: string[]): string {
    return join(this.folder, ...parts);
  }

  /** Without a daemon of the tests' own, Docker's address is one where nothing listens. */
  settings(name: RuntimeName | undefined): Omit<RuntimeOptions, 'log'> {
    const dockerHost = DOCKER_HOST ?? `unix://${this.path('no-daemon')}`;
    return { name, dataDir: this.folder, dockerHost, helperPath: this.path('probe') };
  }

  async open(name: RuntimeName | undefined, more: Partial<RuntimeOptions> = {}): Promise<Runtime> {
    const runtime = await openRuntime({ ...this.settings(name), log: this.log, ...more });
    this.runtimes.push(runtime);
    return runtime;
  }

  /** This file's own, started when it is first wanted. */
  sshd(): Promise<Sshd> {
    return (this.startingSshd ??= startSshd());
  }

  /** Each host has a name, a runtime and a capacity, unless it says otherwise. */
  async openHosts(...hosts: Partial<HostOptions>[]): Promise<Hosts> {
    const { dockerHost, ...shared } = this.settings(undefined);
    const usual = { name: 'only', runtime: 'native', capacity: 1000, dockerHost };
    const opened = await Hosts.open(
      hosts.map((host) => ({ ...usual, ...host })),
      { ...shared, log: this.log },
    );
    this.runtimes.push(opened);
    return opened;
  }

  async openOverSsh(runtime: RuntimeName, account?: Account): Promise<Hosts> {
    return this.openHosts({ runtime, ssh: (await this.sshd()).target(account) });
  }

  private keep() {
    return (fields: object, message: string) => void this.logged.push({ ...fields, message });
  }

  /** Writes a file under a new name, that anybody may read and run, and returns its path. */
  write(text: string): string {
    const path = this.path(randomBytes(8).toString('hex'));
    writeFileSync(path, text);
    chmodSync(path, 0o755);
    return path;
  }

  /** A `launcherPath` that runs the real launcher behind `prefix`, and notes its pid. */
  wrapLauncher(prefix = ''): { launcherPath: string; pid: () => number } {
    const pidPath = this.write('');
    const launcherPath = this.write(
      `#!/bin/sh\n[ "$1" = serve ] && echo $$ >${pidPath}\nexec ${prefix} ${this.path('launcher')} "$@"\n`,
    );
    return { launcherPath, pid: () => parseInt(readFileSync(pidPath, 'utf8'), 10) };
  }
}
