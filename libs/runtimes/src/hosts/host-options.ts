import type { Log, RuntimeName, RuntimeOptions } from '../runtime.js';
import type { SshTarget } from '../ssh/target.js';

/** One machine that runs sandboxes, as the operator describes it. */
export interface HostOptions {
  readonly name: string;
  /** How many containers it may have at once. */
  readonly capacity: number;
  /** The tenants that it is reserved for. Left out: it serves all who have no reserved host. */
  readonly tenants?: readonly string[] | undefined;
  /** Left out: native where it can run, else docker. */
  readonly runtime?: RuntimeName | undefined;
  /** Its default image. Left out: the runtime's. */
  readonly image?: string | undefined;
  /** For the native runtime: further paths for the image `host`, as that machine sees them. */
  readonly hostImagePaths?: readonly string[] | undefined;
  /** Docker's address, as that machine sees it. */
  readonly dockerHost?: string | undefined;
  /** For the docker runtime. Left out: the daemon's default. */
  readonly ociRuntime?: string | undefined;
  /** Left out: the server's own machine. */
  readonly ssh?: SshTarget | undefined;
}

/** What all hosts have in common. */
export type SharedOptions = Omit<
  RuntimeOptions,
  'name' | 'image' | 'hostImagePaths' | 'dockerHost' | 'ociRuntime'
>;

export interface HostStatus {
  readonly name: string;
  /** Only a host that is up takes containers. `connecting` is before its first attempt has ended. */
  readonly state: 'connecting' | 'up' | 'down';
  /** Why it is down. */
  readonly reason: string | undefined;
  /** Unknown until it has been up, unless the operator named it. */
  readonly runtime: RuntimeName | undefined;
  readonly capacity: number;
  /** Its containers, with those that are starting. */
  readonly load: number;
  readonly tenants: HostOptions['tenants'];
}

/** The options for a host's runtime, with a log whose every line names the host. */
export function runtimeOptionsOf(host: HostOptions, shared: SharedOptions): RuntimeOptions {
  const at =
    (level: keyof Log): Log[keyof Log] =>
    (fields, message) =>
      shared.log[level]({ host: host.name, ...fields }, message);
  const log = { debug: at('debug'), info: at('info'), warn: at('warn') };
  const { runtime: name, image, hostImagePaths, dockerHost, ociRuntime } = host;
  return { ...shared, name, image, hostImagePaths, dockerHost, ociRuntime, log };
}
