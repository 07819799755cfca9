// Podman speaks Docker's API well enough for everything but making a sandbox's container. There it
// ignores masked paths and the OCI runtime, adds writable mounts, and cannot limit a tmpfs's inodes.
// So the settings that Docker would get are translated for Podman's own API.
import { constants } from 'node:os';
import type Docker from 'dockerode';
import { ask, dial } from './engine.js';

const API = '/v4.0.0/libpod';

/** On Fedora and RHEL, Podman mounts the host's subscription keys here. */
const SECRETS_FOLDER = '/run/secrets';

const PRIVATE = { nsmode: 'private' };

/** The cgroup v2 controllers that Podman can give its containers. */
export async function readPodmanControllers(docker: Docker): Promise<readonly string[]> {
  type Info = { host: { cgroupControllers?: string[] | null } };
  const asked = dial<Info>(docker, { method: 'GET', path: `${API}/info` });
  return (await ask('list its cgroup controllers', asked)).host.cgroupControllers ?? [];
}

/** Only a volume takes all of tmpfs's options. One without a name is removed with its container. */
function tmpfsVolume(path: string, options: string): object {
  const flags = options
    .split(',')
    .filter((option) => /^(r[ow]|(no)?(exec|suid|dev))$/.test(option));
  const driver = ['type=tmpfs', 'device=tmpfs', `o=${options}`];
  return {
    Dest: path,
    Options: [...flags, 'nocopy', 'Z', ...driver.map((option) => `volume-opt=${option}`)],
  };
}

function mountsOf({ Mounts = [], Tmpfs = {} }: Docker.HostConfig): object {
  const ofType = (type: Docker.MountType): Docker.MountSettings[] =>
    Mounts.filter(({ Type }) => Type === type);
  const access = ({ ReadOnly }: Docker.MountSettings): string => (ReadOnly ? 'ro' : 'rw');

  return {
    read_write_tmpfs: false,
    image_volume_mode: 'ignore',
    mounts: ofType('bind').map((mount) => ({
      type: 'bind',
      source: mount.Source,
      destination: mount.Target,
      options: [access(mount)],
    })),
    volumes: [
      ...ofType('volume').map((mount) => ({
        Name: mount.Source,
        Dest: mount.Target,
        Options: [access(mount), 'nocopy'],
      })),
      ...Object.entries(Tmpfs).map(([path, options]) => tmpfsVolume(path, options)),
    ],
  };
}

function limitsOf(host: Docker.HostConfig): object {
  return {
    memory: host.Memory && { limit: host.Memory, swap: host.MemorySwap },
    pids: host.PidsLimit && { limit: host.PidsLimit },
    cpu: host.CpuQuota && { period: host.CpuPeriod, quota: host.CpuQuota },
  };
}

/** `seccompPath` is where Podman's host has the profile, which it will not take as JSON. */
export async function createPodmanContainer(
  docker: Docker,
  name: string,
  settings: Docker.ContainerCreateOptions,
  seccompPath: string,
): Promise<Docker.Container> {
  const host = settings.HostConfig ?? {};
  const isUnconfined = (host.SecurityOpt as string[]).includes('seccomp=unconfined');
  const spec = {
    name,
    image: settings.Image,
    labels: settings.Labels,
    hostname: settings.Hostname,
    entrypoint: settings.Entrypoint,
    command: settings.Cmd,
    user: settings.User,
    work_dir: settings.WorkingDir,
    healthconfig: settings.Healthcheck,
    stop_signal: constants.signals.SIGKILL,
    stdin: settings.OpenStdin,

    oci_runtime: host.Runtime,
    remove: host.AutoRemove,
    init: host.Init,
    log_configuration: { driver: host.LogConfig?.Type },
    read_only_filesystem: host.ReadonlyRootfs,
    ...mountsOf(host),
    mask: [...(host.MaskedPaths ?? []), SECRETS_FOLDER],
    cap_drop: host.CapDrop as string[],
    cap_add: host.CapAdd as string[],
    seccomp_profile_path: isUnconfined ? 'unconfined' : seccompPath,
    no_new_privileges: false,

    // All are named, since containers.conf may have the host's as defaults.
    pidns: PRIVATE,
    utsns: PRIVATE,
    ipcns: PRIVATE,
    cgroupns: PRIVATE,
    netns: { nsmode: host.NetworkMode },
    base_hosts_file: 'none',
    hostadd: host.ExtraHosts as string[],
    sysctl: host.Sysctls,
    resource_limits: limitsOf(host),
    r_limits: host.Ulimits?.map(({ Name, Soft, Hard }) => ({ type: Name, soft: Soft, hard: Hard })),
  };

  const request = {
    method: 'POST',
    path: `${API}/containers/create`,
    options: spec,
    statusCodes: { 201: true },
  };
  const { Id } = await ask('create a container', dial<{ Id: string }>(docker, request));
  return docker.getContainer(Id);
}
