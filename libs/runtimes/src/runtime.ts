import type { Duplex } from 'node:stream';
import type { LimitName } from './enforcement.js';
import type { Gap } from './enforcement.js';
import type { Image } from './images/image.js';
import type { PullPolicy } from './images/pull-policy.js';

export const RUNTIME_NAMES = ['native', 'docker'] as const;

export type RuntimeName = (typeof RUNTIME_NAMES)[number];

export interface ContainerLimits {
  /** Memory of all processes together, the tmpfs mounts included, with no swap beyond it. */
  readonly memoryMb: number;
  /** The size of each of /work, /tmp and /dev/shm. */
  readonly diskMb: number;
  /** The number of inodes on each of those mounts. */
  readonly inodes: number;
  /** Processes and threads, the helper's own included. */
  readonly tasks: number;
  readonly cpus: number;
}

/** What a tenant's image changes in the operator's image that it was made from. */
export interface Layer {
  /** The same for as long as its files are. */
  readonly id: string;
  readonly tenant: string;
  /** About what it takes on a disk. */
  readonly bytes: number;
  /** Has the helper of a new container of the operator's image make those changes. */
  fill(container: Container): Promise<void>;
}

export interface ContainerSpec {
  /** Unique, of lower-case letters and digits. It may appear in names on the host. */
  readonly id: string;
  readonly image: string;
  readonly limits: ContainerLimits;
  readonly layer?: Layer | undefined;
  /** What is written to the root is bounded as each of the other mounts is. */
  readonly writableRoot?: boolean | undefined;
  /** A spare is used later, so the runtime must watch for changes to its image. */
  readonly isSpare?: boolean;
}

/** Where a container runs. */
export interface Placement {
  /** The host's name. */
  readonly host: string;
  readonly runtime: RuntimeName;
  readonly image: string;
}

/** One container, with the helper as its PID 1. */
export interface Container {
  /**
   * The helper's standard input and output. It emits 'close' when the container ends for any
   * reason, after 'error' where there is a reason to give.
   */
  readonly stream: Duplex;
  /** One sentence for each limit or guarantee that this host could not apply. */
  readonly unenforced: readonly string[];
  /** The same, with what each is about. A container that was lent to this process has only the sentences. */
  readonly gaps?: readonly Gap[];
  /** The variables that its image sets, each as NAME=value. The helper has none of them. */
  readonly environment: readonly string[];
  /** The same for as long as its image's files are. Unknown for `host` and for a plain folder. */
  readonly imageId?: string | undefined;
  /** For a spare: whether its image's name still leads to the files that it has. */
  readonly isImageCurrent?: (() => boolean) | undefined;
  /**
   * True if its stream is a socket inside its own network namespace, and so appears in /proc/net.
   */
  readonly showsStream?: boolean;
  /** Given by `Hosts`. A runtime alone does not know its host's name. */
  readonly placement?: Placement;
  /** Ends it and resolves once nothing of it is left. Safe in any state, and more than once. */
  destroy(): Promise<void>;
}

export interface Runtime {
  readonly name: RuntimeName;
  /** The image to use when neither the operator nor the client names one. */
  readonly defaultImage: string;
  /** On one host: those of its first container. */
  readonly gaps?: readonly Gap[];
  /** How many containers it can hold now, where that is limited. */
  readonly capacity?: number;
  /** Where it has several hosts: one runtime for each set of them that serves the same tenants. */
  readonly groups?: readonly Runtime[];
  /** Of such a group: the tenants that it is reserved for. */
  readonly tenants?: readonly string[] | undefined;
  onCapacityChange?(listener: () => void): void;
  /** Rejects with NOT_FOUND for a missing image, and UNAVAILABLE when the host fails. */
  start(spec: ContainerSpec): Promise<Container>;
  /** Those that `start` takes without a pull, by name. */
  listImages(): Promise<Image[]>;
  /** Destroys the containers that remain, and releases what the runtime holds on the host. */
  close(): Promise<void>;
}

/** The part of a pino logger that the libraries use. */
export interface Log {
  debug(fields: object, message: string): void;
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
}

export interface RuntimeOptions {
  /** Left out: native where it can run, unless only docker can enforce the limits. */
  readonly name?: RuntimeName | undefined;
  /** The default image, where the operator has named one. */
  readonly image?: string | undefined;
  /** A runtime that cannot hold one of these is refused. */
  readonly requiredLimits?: readonly LimitName[] | undefined;
  readonly dataDir: string;
  /** The value of DOCKER_HOST. Left out: the current Docker context's daemon. */
  readonly dockerHost?: string | undefined;
  /** The name under which Docker knows an OCI runtime. Left out: the daemon's default. */
  readonly ociRuntime?: string | undefined;
  /** Absolute paths that the image `host` shows, beyond those of policy/host-image.ts. */
  readonly hostImagePaths?: readonly string[] | undefined;
  /** How much of a host's disk the layers of tenants' images may take. */
  readonly imageCacheMb?: number | undefined;
  /** Left out: nothing is pulled. */
  readonly pull?: PullPolicy | undefined;
  readonly log: Log;
  /** A static program to run as PID 1 in place of the helper that the build made. */
  readonly helperPath?: string | undefined;
  /** Has the launcher or Docker carry every stream, as they do where the server has no direct way. */
  readonly relaysStreams?: boolean | undefined;
  /** Another build of the launcher. */
  readonly launcherPath?: string | undefined;
}
