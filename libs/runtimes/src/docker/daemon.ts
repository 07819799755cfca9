// Reads a daemon's /info, to learn whether sandboxes can run on it and which limits it will
// enforce.
import type Docker from 'dockerode';
import type { Gap } from '../enforcement.js';
import { unavailable, within } from '../errors.js';
import { type Architecture, architectureNamed } from '../programs.js';
import { HELLO_TIMEOUT_MS } from './engine.js';
import { readPodmanControllers } from './podman.js';

/** gVisor's program is runsc, and its containerd shim is io.containerd.runsc.v1. */
const GVISOR = /runsc|gvisor/i;

const DELEGATE_FILE = '/etc/systemd/system/user@.service.d/delegate.conf';

/** How runc and crun say that a cgroup lacks a controller. */
const NO_CONTROLLER = /\b(memory|pids|cpu)(?:\.max\b[^/]*no such file|\W* is not available)/i;

const CONTROLLER_FLAGS = { memory: 'MemoryLimit', pids: 'PidsLimit', cpu: 'CpuCfsQuota' } as const;

/** The part of the answer to /info that we use. */
export interface DaemonInfo {
  readonly OSType?: string;
  readonly Architecture?: string;
  readonly KernelVersion?: string;
  readonly MemoryLimit?: boolean;
  readonly SwapLimit?: boolean;
  readonly PidsLimit?: boolean;
  readonly CpuCfsQuota?: boolean;
  readonly CgroupDriver?: string;
  readonly CgroupVersion?: string;
  readonly DefaultRuntime?: string;
  readonly Runtimes?: Readonly<Record<string, { readonly path?: string }>>;
  readonly SecurityOptions?: readonly string[] | null;
  /** Only Podman reports this field. */
  readonly BuildahVersion?: string;
}

export function isPodman(daemon: DaemonInfo): boolean {
  return daemon.BuildahVersion !== undefined;
}

function hasSecurityOption({ SecurityOptions }: DaemonInfo, name: string): boolean {
  return SecurityOptions?.some((option) => option.includes(`name=${name}`)) ?? false;
}

/** The profile that the daemon gives its containers, where that has a name that we know. */
export function appArmorProfileOf(daemon: DaemonInfo): string | undefined {
  return hasSecurityOption(daemon, 'apparmor') && !isPodman(daemon) ? 'docker-default' : undefined;
}

export async function readDaemonInfo(docker: Docker): Promise<DaemonInfo> {
  const daemon = (await within(HELLO_TIMEOUT_MS, 'Its answer', docker.info())) as DaemonInfo;
  const isRootless = hasSecurityOption(daemon, 'rootless');
  if (!isPodman(daemon) || (daemon.CgroupVersion === '1' && !isRootless)) {
    return daemon;
  }

  // Here Podman's answer is not about the controllers that its containers will get.
  const hasCgroups =
    !isRootless || (daemon.CgroupVersion === '2' && daemon.CgroupDriver === 'systemd');
  const controllers = hasCgroups ? await readPodmanControllers(docker) : [];
  return {
    ...daemon,
    MemoryLimit: controllers.includes('memory'),
    SwapLimit: controllers.includes('memory'),
    PidsLimit: controllers.includes('pids'),
    CpuCfsQuota: controllers.includes('cpu'),
  };
}

/** Rootless Docker reports the controllers of its user's slice, which need not reach its containers. */
export function mayOverstateControllers(daemon: DaemonInfo): boolean {
  const flags = Object.values(CONTROLLER_FLAGS);
  return hasSecurityOption(daemon, 'rootless') && flags.some((flag) => daemon[flag]);
}

/**
 * If a start failed for a missing cgroup controller, returns the daemon's info without that
 * controller. Returns undefined for any other failure.
 */
export function withoutMissingController(
  daemon: DaemonInfo,
  failure: string,
): DaemonInfo | undefined {
  const name = NO_CONTROLLER.exec(failure)?.[1];
  const [, flag] = Object.entries(CONTROLLER_FLAGS).find(([each]) => each === name) ?? [];
  return flag && daemon[flag] ? { ...daemon, [flag]: false } : undefined;
}

/** Throws if sandboxes cannot run there. */
export function checkDaemon(daemon: DaemonInfo): Architecture {
  const architecture = architectureNamed(daemon.Architecture);
  if (daemon.OSType !== 'linux' || architecture === undefined) {
    throw unavailable(
      `It runs ${daemon.OSType} on ${daemon.Architecture}, and sandboxes need Linux on x86_64 or arm64.`,
    );
  }
  if (!hasSecurityOption(daemon, 'seccomp')) {
    throw unavailable('It lacks seccomp. Use a daemon and a kernel that were built with it.');
  }
  return architecture;
}

/** `named` is the operator's choice, if there is one. */
export function checkOciRuntime(daemon: DaemonInfo, named: string | undefined): void {
  const { Runtimes = {}, DefaultRuntime = '' } = daemon;
  const name = named ?? DefaultRuntime;

  if (GVISOR.test(name) || GVISOR.test(Runtimes[name]?.path?.split('/').at(-1) ?? '')) {
    throw unavailable(
      `${named ? 'The' : 'Its default'} OCI runtime "${name}" is gVisor, on which no sandbox can ` +
        'start, since it is not Linux and lacks calls that sandboxes need. Choose one such as runc, ' +
        'with CALLBOX_OCI_RUNTIME. To keep strangers ' +
        'off this kernel, give them a virtual machine: see docs/operate/hosts.md#reserved-hosts.',
    );
  }
  // The daemon finds a containerd shim, such as io.containerd.runc.v2, without having listed it.
  if (name !== DefaultRuntime && !Object.hasOwn(Runtimes, name) && !name.includes('.')) {
    throw unavailable(
      `It has no OCI runtime "${name}", only ${Object.keys(Runtimes).join(', ')}. Add it to ` +
        '"runtimes" in its daemon.json or containers.conf, or change CALLBOX_OCI_RUNTIME.',
    );
  }
}

/** Returns a sentence of the form "CAUSE: FIX". */
function explainMissing(controller: string, daemon: DaemonInfo): string {
  const engine = isPodman(daemon) ? 'Podman' : 'Docker';
  if (!hasSecurityOption(daemon, 'rootless')) {
    return `${engine}'s host lacks the ${controller} controller: boot it with cgroup_enable=${controller}, and no cgroup_disable`;
  }

  const lack = `rootless ${engine} gets no ${controller} controller`;
  if (daemon.CgroupVersion !== '2') {
    return `${lack} under cgroup v1: boot its host with systemd.unified_cgroup_hierarchy=1, or run ${engine} as root`;
  }
  if (daemon.CgroupDriver !== 'systemd') {
    const unit = isPodman(daemon) ? 'podman.socket' : 'docker';
    return `${lack} outside a systemd session: install dbus-user-session, log in again, and start it with "systemctl --user start ${unit}"`;
  }
  return `${lack} from systemd: as root, put the lines "[Service]" and "Delegate=cpu cpuset memory pids" in ${DELEGATE_FILE}, and reboot`;
}

/** A daemon drops a limit that it cannot enforce, with no more than a warning. */
export function listGaps(daemon: DaemonInfo): Gap[] {
  const limits = [
    ['memory', daemon.MemoryLimit, 'Memory is held by measuring', 'memory'],
    ['processes', daemon.PidsLimit, 'Processes are not limited', 'pids'],
    ['cpu', daemon.CpuCfsQuota, 'CPU use is not limited', 'cpu'],
  ] as const;

  const gaps = limits
    .filter(([, isEnforced]) => !isEnforced)
    .map(([subject, , result, controller]): Gap => {
      const sentence = `${result}, since ${explainMissing(controller, daemon)}.`;
      return { subject, isMeasured: subject === 'memory', sentence };
    });
  const sentence = 'Swap is not limited: boot the host with swapaccount=1.';
  return daemon.MemoryLimit && !daemon.SwapLimit
    ? [...gaps, { subject: 'swap', isMeasured: false, sentence }]
    : gaps;
}
