// How to start each engine that speaks Docker's API, with all of its state in one folder.
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { OPEN_REGISTRY, PRIVATE_REGISTRY } from './registry.js';

export const ENGINES = ['docker', 'docker-rootless', 'podman', 'podman-rootless'] as const;

export type Engine = (typeof ENGINES)[number];

/** `npm run test:engines` sets this, and puts that engine's programs first on the PATH. */
export const ENGINE = ENGINES.find((name) => name === process.env.CALLBOX_TEST_ENGINE) ?? 'docker';

export const IS_PODMAN = ENGINE.startsWith('podman');

export const IS_ROOTLESS = ENGINE.endsWith('rootless');

/** Podman gives a container's root its own mode, whatever the image says. */
export const ROOT_MODE = IS_PODMAN ? '555' : '755';

/** It exists only in the daemon's mount namespace. */
const ROOTLESS_UID = 61_010;

export interface Launch {
  /** Shell commands to run as root, in the daemon's namespaces. */
  readonly preparation: string;
  readonly command: readonly string[];
}

function dockerd(folder: string, command: readonly string[], dataRoot: string): Launch {
  return {
    preparation: 'if [ -d /etc/docker ]; then mount -t tmpfs tmpfs /etc/docker; fi',
    command: [
      ...command,
      `--data-root=${dataRoot}`,
      '--exec-root=/run/docker',
      `--host=unix://${join(folder, 'socket')}`,
      // With no leading slash, this is beneath the cgroup that the tests run in.
      `--cgroup-parent=${basename(folder)}`,
      '--exec-opt=native.cgroupdriver=cgroupfs',
      '--bridge=none',
      '--iptables=false',
      '--ip-forward=false',
      '--ip-masq=false',
    ],
  };
}

function podman(folder: string, dataRoot: string): Launch {
  const config = [
    '[containers]',
    // For builds. There is no bridge to join.
    'netns = "host"',
    // Or a build asks for more than a root without CAP_SYS_RESOURCE may have.
    'default_ulimits = ["nofile=16384:16384", "nproc=16384:16384"]',
    '[engine]',
    'cgroup_manager = "cgroupfs"',
    'events_logger = "file"',
    'lock_type = "file"',
    `tmp_dir = "${folder}/tmp"`,
    '[network]',
    `network_config_dir = "${folder}/networks"`,
  ];
  const files = {
    'containers.conf': config.join('\n'),
    'registries.conf': [OPEN_REGISTRY, PRIVATE_REGISTRY]
      .map((address) => `[[registry]]\nlocation = "${address}"\ninsecure = true`)
      .join('\n'),
    'policy.json': JSON.stringify({ default: [{ type: 'insecureAcceptAnything' }] }),
  };
  const configFolder = join(folder, '.config', 'containers');
  mkdirSync(configFolder, { recursive: true });
  Object.entries(files).forEach(([name, text]) => writeFileSync(join(configFolder, name), text));
  return {
    // It keeps a cache there, whatever it is told.
    preparation: 'mount -t tmpfs tmpfs /var/lib',
    command: [
      ...['env', `HOME=${folder}`, `CONTAINERS_CONF_OVERRIDE=${configFolder}/containers.conf`],
      ...['podman', `--root=${dataRoot}`, `--runroot=${folder}/run`],
      ...['system', 'service', '--time=0', `unix://${join(folder, 'socket')}`],
    ],
  };
}

function asUser(folder: string, { preparation, command }: Launch): Launch {
  const id = ROOTLESS_UID;
  writeFileSync(
    join(folder, 'passwd'),
    `root:*:0:0::/:/bin/sh\nuser:*:${id}:${id}::${folder}:/bin/sh\n`,
  );
  writeFileSync(join(folder, 'subids'), 'user:1500000000:65536\n');
  return {
    preparation: `${preparation}
      chown -R ${id}:${id} /run ${folder}
      mount --bind ${folder}/passwd /etc/passwd
      for file in /etc/subuid /etc/subgid; do mount --bind ${folder}/subids $file; done`,
    command: [
      ...['setpriv', `--reuid=${id}`, `--regid=${id}`, '--clear-groups'],
      ...['env', '--chdir=/', `HOME=${folder}`, 'XDG_RUNTIME_DIR=/run', ...command],
    ],
  };
}

/** `command` is dockerd's. The socket is `folder`/socket. */
export function launchOf(folder: string, command: readonly string[], dataRoot: string): Launch {
  const rootlesskit = IS_ROOTLESS ? ['rootlesskit', '--propagation=rslave'] : [];
  const launch = IS_PODMAN
    ? podman(folder, dataRoot)
    : dockerd(folder, [...rootlesskit, ...command], dataRoot);
  return IS_ROOTLESS ? asUser(folder, launch) : launch;
}
