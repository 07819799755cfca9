// Sandboxes for a command that needs no server, on the hosts that a server would use for its administrator.
import type { SandboxSource } from '#grading';
import { badInput } from '#errors';
import type { Pattern } from '#network';
import { Hosts, type Log } from '#runtimes';
import { Sandboxes } from '#sandbox';
import { hostsOf, loadSettings, type Settings } from '#settings';

export const QUIET: Log = { debug: () => undefined, info: () => undefined, warn: () => undefined };

const TENANT = { name: 'local', quotas: undefined };
const QUEUE_WAIT_SECONDS = 3600;

export interface LocalSandboxes extends SandboxSource {
  close(): Promise<void>;
}

export function loadLocalSettings(allow: readonly Pattern[]): Settings {
  const settings = loadSettings(process.env);
  const hosts = settings.hosts?.filter(({ tenants }) => !tenants);
  if (hosts?.length === 0) {
    throw badInput(
      "Every host in CALLBOX_CONFIG is reserved for tenants. Add one that is not, or use --server with a tenant's key.",
    );
  }
  // Whoever types --allow is the operator here, so it needs no setting. One that is set still binds.
  const networkAllow = settings.networkAllow.length > 0 ? settings.networkAllow : [...allow];
  return { ...settings, hosts, networkAllow };
}

/** Those that are being removed count towards `most`, so removal cannot fall behind. */
export async function openLocalSandboxes(
  most: number,
  allow: readonly Pattern[] = [],
): Promise<LocalSandboxes> {
  const settings = loadLocalSettings(allow);
  const pull = { patterns: settings.pullImages, waitSeconds: settings.pullWaitSeconds };
  const runtime = await Hosts.open(hostsOf(settings), {
    dataDir: settings.dataDir,
    pull,
    log: QUIET,
  });
  const sandboxes = new Sandboxes({
    runtime,
    defaultImage: runtime.defaultImage,
    maxSandboxes: most,
    maxQueued: most,
    queueWaitSeconds: QUEUE_WAIT_SECONDS,
    network: settings,
    log: QUIET,
  });

  return {
    create: (options, signal) =>
      sandboxes.create(options, { tenant: TENANT, ...(signal && { signal }) }),
    discard: ({ id }) => sandboxes.discard(id, 'destroyed'),
    close: () => sandboxes.close(),
  };
}
