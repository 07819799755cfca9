import { posix } from 'node:path';
import type Docker from 'dockerode';
import { RootAccess } from '../layers.js';
import {
  HELPER_CAPABILITIES,
  HOSTNAME,
  MASKED_PATHS,
  MAX_LOCKED_BYTES,
  READ_ONLY_PATHS,
  SCRATCH_MOUNTS,
} from '../policy/inside.js';
import type { ContainerLimits, ContainerSpec } from '../runtime.js';
import { BYTES_PER_MB, CPU_PERIOD_US, cpuQuotaUs } from '../spec.js';
import { appArmorProfileOf, type DaemonInfo } from './daemon.js';
import { ROLE_LABEL } from './engine.js';
import { LAYER_FOLDER, LINK_FILE, PROGRAMS_FOLDER } from './programs-volume.js';
import { SECCOMP_PROFILE } from './seccomp-profile.js';

const LINK_PATH = `${PROGRAMS_FOLDER}/${LINK_FILE}`;

/** All of /sys but the container's own cgroups, in which the helper reads its use of memory. */
const MASKED_SYSFS = [
  ...'block bus class dev devices firmware hypervisor kernel module power'.split(' '),
  ...'bcachefs bpf btrfs ecryptfs erofs ext4 f2fs fuse nfs nilfs2 pstore resctrl selinux smackfs tmpfs xfs zfs'
    .split(' ')
    .map((name) => `fs/${name}`),
].map((name) => `/sys/${name}`);

function scratchMounts({ diskMb, inodes }: ContainerLimits): Record<string, string> {
  return Object.fromEntries(
    SCRATCH_MOUNTS.map(({ path, mode, allowsExec, allowsSetId }) => {
      const flags = `${allowsExec ? 'exec' : 'noexec'},${allowsSetId ? 'suid' : 'nosuid'}`;
      return [path, `rw,nodev,relatime,${flags},mode=${mode},size=${diskMb}m,nr_inodes=${inodes}`];
    }),
  );
}

/**
 * Mounts over each VOLUME of the image, which Docker would make a writable folder on the host's
 * disk.
 */
function coverVolumes(image: Docker.ImageInspectInfo): Record<string, string> {
  const paths = Object.keys(image.Config?.Volumes ?? {}).map((path) => posix.resolve('/', path));
  return Object.fromEntries(
    paths.filter((path) => path !== PROGRAMS_FOLDER).map((path) => [path, 'ro,size=4k,mode=0755']),
  );
}

/** What overlayfs needs of whoever mounts it. */
const MOUNTING_CAPABILITIES = ['SYS_ADMIN', 'DAC_READ_SEARCH', 'SETFCAP', 'MKNOD'];

/** For a root that the launcher puts together: see sandbox-images/launcher/docker_root.h. */
export interface Layering {
  readonly access: RootAccess;
  readonly volume: string | undefined;
}

/** What a container's settings take from the daemon that it will run on. */
export interface HostFacts {
  readonly volume: string;
  readonly ociRuntime: string | undefined;
  /** Where this is wrongly true, the container does not start. */
  readonly allowsLockedMemory: boolean;
  /** Without its memory controller, the helper holds that limit by measuring. */
  readonly daemon: DaemonInfo;
  /**
   * Docker's own networking takes two thirds of a start, only to bring up loopback, which the OCI
   * runtime does anyway, and to write /etc/hosts. With this file to mount there, it is turned off.
   */
  readonly hostsPath: string | undefined;
  /** See ../link.ts. */
  readonly linkPath?: string | undefined;
  readonly layering?: Layering | undefined;
}

function mountedVolume(
  Source: string | undefined,
  Target: string,
  ReadOnly: boolean,
): Docker.MountSettings[] {
  const VolumeOptions = { NoCopy: true } as Docker.MountSettings['VolumeOptions'];
  return Source ? [{ Type: 'volume', Source, Target, ReadOnly, VolumeOptions }] : [];
}

/** The launcher of a layered container applies the filter and the profile itself, once it has mounted. */
function confinement({ layering, daemon }: HostFacts): string[] {
  if (!layering) {
    return [`seccomp=${SECCOMP_PROFILE}`];
  }
  return ['seccomp=unconfined', ...(appArmorProfileOf(daemon) ? ['apparmor=unconfined'] : [])];
}

function layeringArguments(
  { diskMb, inodes }: ContainerLimits,
  { layering, daemon }: HostFacts,
): string[] {
  const profile = appArmorProfileOf(daemon) ?? '-';
  return layering
    ? ['layered', layering.access, diskMb * BYTES_PER_MB, inodes, profile].map(String)
    : [];
}

function boundFile(source: string | undefined, target: string): Docker.MountSettings[] {
  return source ? [{ Type: 'bind', Source: source, Target: target, ReadOnly: true }] : [];
}

function ulimit(name: string, value: number): Docker.Ulimit {
  return { Name: name, Soft: value, Hard: value };
}

/** A limit whose controller is missing can keep the container from starting. */
function cgroupLimits(limits: ContainerLimits, daemon: DaemonInfo): Docker.HostConfig {
  const bytes = limits.memoryMb * BYTES_PER_MB;
  return {
    ...(daemon.MemoryLimit && { Memory: bytes, MemorySwap: bytes }),
    // Without a memory cgroup the helper measures memory itself, which takes one more thread.
    ...(daemon.PidsLimit && { PidsLimit: limits.tasks + (daemon.MemoryLimit ? 0 : 1) }),
    ...(daemon.CpuCfsQuota && { CpuPeriod: CPU_PERIOD_US, CpuQuota: cpuQuotaUs(limits.cpus) }),
  };
}

function hostSettings(
  limits: ContainerLimits,
  image: Docker.ImageInspectInfo,
  host: HostFacts,
): Docker.HostConfig & { CgroupnsMode: string } {
  const { volume, ociRuntime, allowsLockedMemory, daemon, hostsPath, linkPath, layering } = host;
  const fillsLayer = layering?.access === RootAccess.FillsLayer;
  return {
    Runtime: ociRuntime,
    AutoRemove: true,
    Init: false,
    LogConfig: { Type: 'none', Config: {} },

    ReadonlyRootfs: true,
    Mounts: [
      ...mountedVolume(volume, PROGRAMS_FOLDER, true),
      ...mountedVolume(layering?.volume, `${PROGRAMS_FOLDER}/${LAYER_FOLDER}`, !fillsLayer),
      ...boundFile(hostsPath, '/etc/hosts'),
      ...boundFile(linkPath, LINK_PATH),
    ],
    Tmpfs: { ...coverVolumes(image), ...scratchMounts(limits) },
    MaskedPaths: [...MASKED_PATHS, ...MASKED_SYSFS],
    ReadonlyPaths: [...READ_ONLY_PATHS],

    CapDrop: ['ALL'],
    // The launcher keeps only the helper's when it becomes the helper.
    CapAdd: [...HELPER_CAPABILITIES, 'NET_ADMIN', ...(layering ? MOUNTING_CAPABILITIES : [])],
    SecurityOpt: [...confinement(host), 'no-new-privileges=false'],

    IpcMode: 'private',
    CgroupnsMode: 'private',
    NetworkMode: 'none',
    ExtraHosts: [`${HOSTNAME}:127.0.0.1`],
    // Or the container would get a copy of the host's resolv.conf.
    Dns: ['127.0.0.1'],
    DnsSearch: ['.'],
    // The kernel's own defaults, which Docker changes.
    Sysctls: {
      'net.ipv4.ip_unprivileged_port_start': '1024',
      'net.ipv4.ping_group_range': '1 0',
      'net.ipv6.conf.lo.disable_ipv6': '0',
    },

    ...cgroupLimits(limits, daemon),
    Ulimits: [
      ...(allowsLockedMemory ? [ulimit('memlock', MAX_LOCKED_BYTES)] : []),
      // The kernel ignores this one. It tells the helper what to hold the container to.
      ...(daemon.MemoryLimit ? [] : [ulimit('rss', limits.memoryMb * BYTES_PER_MB)]),
    ],
  };
}

export function containerSettings(
  spec: ContainerSpec,
  image: Docker.ImageInspectInfo,
  host: HostFacts,
): Docker.ContainerCreateOptions {
  return {
    // By id, so that this is the image whose volumes we have looked at.
    Image: image.Id,
    Labels: { [ROLE_LABEL]: 'sandbox', 'callbox.id': spec.id },
    Hostname: HOSTNAME,
    NetworkDisabled: host.hostsPath !== undefined,

    // The launcher clears the environment and the groups, and then becomes the helper.
    Entrypoint: [
      `${PROGRAMS_FOLDER}/launcher`,
      ...layeringArguments(spec.limits, host),
      host.daemon.MemoryLimit ? 'enter' : 'enter-measured',
      `${PROGRAMS_FOLDER}/helper`,
    ],
    Cmd: host.linkPath ? [LINK_PATH] : [],
    User: '0:0',
    WorkingDir: '/',
    Healthcheck: { Test: ['NONE'] },
    StopSignal: 'SIGKILL',

    // With StdinOnce the helper's input ends with our connection, so it dies with the server.
    OpenStdin: true,
    StdinOnce: true,
    AttachStdin: true,
    AttachStdout: true,
    AttachStderr: true,
    Tty: false,

    HostConfig: hostSettings(spec.limits, image, host),
  };
}
